// Which audio devices there are, and which one the player means.
#pragma once

#include <string>
#include <vector>

namespace ringdown {

class JackServer;

struct AudioDevice {
  std::string api;  ///< As `--api` takes it.
  std::string name;
  int outputChannels = 0;
  int inputChannels = 0;
  int sampleRate = 0;  ///< Its own, or the one it prefers.
  bool isDefaultOutput = false;
  bool isDefaultInput = false;
};

enum class Direction { output, input };

/// The APIs that RtAudio was built with, the best for playing first.
std::vector<std::string> audioApis();

/// Empty when the API's server is not running. `jack` is null when JACK's is not.
std::vector<AudioDevice> audioDevices(const std::string& api, const JackServer* jack);

/// The device of that name, or else the first whose name holds it in any letter case, or null.
/// "" and "default" mean the default.
const AudioDevice* findAudioDevice(const std::vector<AudioDevice>& devices, const std::string& name,
                                   Direction direction);

}  // namespace ringdown

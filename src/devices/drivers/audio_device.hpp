// Which audio devices there are, and which one the player means.
#pragma once

#include <string>
#include <vector>

namespace ringdown {

class JackServer;

enum class Direction { output, input };

struct AudioDevice {
  std::string api;  ///< As `--api` takes it.
  std::string name;
  int outputChannels = 0;
  int inputChannels = 0;
  int sampleRate = 0;  ///< Its own, or the one it prefers.
  bool isDefaultOutput = false;
  bool isDefaultInput = false;

  // Only on ALSA.
  std::string id;                    ///< ALSA's own name for it, such as "hw:Intel,0" or "default".
  std::vector<std::string> aliases;  ///< Other names that it answers to.
  std::string cardDevice;            ///< The id of the card's device that it leads to, if any.
  std::string problem;               ///< Why it cannot be opened, with the remedy.

  int channels(Direction direction) const { return direction == Direction::output ? outputChannels : inputChannels; }
};

/// The APIs that RtAudio was built with, the best for playing first.
std::vector<std::string> audioApis();

/// Empty when the API's server is not running. `jack` is null when JACK's is not.
std::vector<AudioDevice> audioDevices(const std::string& api, const JackServer* jack);

/// An ALSA device tells its channels, rate and problem only when opened, which listing does not do. This does.
void probeAudioDevice(AudioDevice& device, Direction direction);

/// True of "" and "default".
bool meansDefault(const std::string& name);

/// The device of that name or alias, or else the first with one that holds it in any letter case, or null.
const AudioDevice* findAudioDevice(const std::vector<AudioDevice>& devices, const std::string& name,
                                   Direction direction);

}  // namespace ringdown

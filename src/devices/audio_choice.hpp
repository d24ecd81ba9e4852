// Which audio device to play on: at the start, and again after it has been away.
#pragma once

#include <optional>
#include <set>
#include <string>
#include <vector>

#include "devices/drivers/audio_device.hpp"

namespace ringdown {

/// As findAudioDevice(), but probed, and passing over an ALSA default that leads nowhere.
std::optional<AudioDevice> chooseAudioDevice(std::vector<AudioDevice> devices, const std::string& request,
                                             Direction direction);

/// Knows a device again, under whatever number it returns. It never settles for one that was there beside it, since on
/// stage the laptop's own speakers are no fallback. Only PulseAudio's default is followed wherever it goes.
class KnownDevice {
 public:
  KnownDevice() = default;
  /// `devices` are all of that API's, at the time of choosing.
  KnownDevice(AudioDevice chosen, const std::vector<AudioDevice>& devices, std::string request, Direction direction);

  /// It opens no device. Null while it is away.
  const AudioDevice* find(const std::vector<AudioDevice>& devices) const;
  /// Likewise but probed, and through ALSA's default if it was played so before and that leads to it again.
  std::optional<AudioDevice> choose(const std::vector<AudioDevice>& devices) const;

 private:
  AudioDevice device_;  ///< The card, if the default led to one.
  std::string request_;
  Direction direction_ = Direction::output;
  bool throughDefault_ = false;
  std::set<std::string> others_;
};

}  // namespace ringdown

// ALSA's sound cards. RtAudio cannot do this part: it opens every card to list them, leaves out a busy one without a
// word, does not say which card "default" is, and turns off the detection of underruns.
#pragma once

#include <string>
#include <vector>

#include "devices/drivers/audio_device.hpp"

namespace ringdown {

/// The plug-ins first, then every device of every card in ALSA's order. None is opened, so channels are 0 or 2.
/// The first alias of each is RtAudio 6's name for it.
std::vector<AudioDevice> alsaDevices();

/// Opens it for a moment, to fill in its channels that way, its rate and its card, or else its problem. A plug-in that
/// leads nowhere is left with no channels.
void probeAlsaDevice(AudioDevice& device, Direction direction);

/// Why no card is seen though there are some, with the remedy. Otherwise empty.
std::string alsaAccessProblem();

/// While one exists, ALSA has a default control even if there is no card 0. Without one, RtAudio 5 counts its devices
/// from 0 and opens them from 1.
class AlsaDefaultControl {
 public:
  AlsaDefaultControl();
  AlsaDefaultControl(const AlsaDefaultControl&) = delete;
  AlsaDefaultControl& operator=(const AlsaDefaultControl&) = delete;
  ~AlsaDefaultControl();

 private:
  [[maybe_unused]] bool added_ = false;
};

/// A view of an `snd_pcm_t` that RtAudio has opened.
class AlsaPcm {
 public:
  explicit AlsaPcm(void* handle);

  /// The id of the card's device that it plays on. Empty for a plug-in with no card.
  std::string cardDevice() const;
  /// Queues silence. With an input, RtAudio would start the output empty and stay a buffer behind it.
  void queueSilence(unsigned frames);
  /// The audio thread, before each write: true once each time that the card has run out of sound.
  bool takeUnderrun() noexcept;

 private:
  [[maybe_unused]] void* handle_;
  [[maybe_unused]] long queueFrames_ = 0;
  [[maybe_unused]] bool behind_ = true;
};

}  // namespace ringdown

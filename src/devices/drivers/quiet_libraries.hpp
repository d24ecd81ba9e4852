#pragma once

namespace ringdown {

/// While one exists, ALSA, JACK, RtAudio and RtMidi print nothing. Nor does std::cerr, which the last two use.
class QuietLibraries {
 public:
  QuietLibraries();
  QuietLibraries(const QuietLibraries&) = delete;
  QuietLibraries& operator=(const QuietLibraries&) = delete;
  ~QuietLibraries();
};

}  // namespace ringdown

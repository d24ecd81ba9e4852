// When a live message came, and which frame that makes it.
#pragma once

#include <algorithm>
#include <chrono>
#include <optional>

namespace ringdown {

using LiveClock = std::chrono::steady_clock;

/// The default is long ago, and so at once.
struct MidiTime {
  LiveClock::time_point arrival;
  int jackFrame = -1;  ///< Its place in JACK's current cycle, if it came through JACK.

  static MidiTime now() noexcept { return {LiveClock::now()}; }
};

/// The stretch of time whose messages a buffer plays. By default it plays all that wait, at its first frame.
struct BufferTime {
  std::optional<LiveClock::time_point> start;  ///< A message that came then acts at frame 0.
  bool isJackCycle = false;

  /// `frames` or more for a message that belongs to a later buffer.
  int frameOf(const MidiTime& time, int frames, double sampleRate) const noexcept {
    if (isJackCycle && time.jackFrame >= 0) return std::min(time.jackFrame, frames - 1);
    if (!start || time.arrival <= *start) return 0;
    return static_cast<int>(std::chrono::duration<double>(time.arrival - *start).count() * sampleRate);
  }
};

}  // namespace ringdown

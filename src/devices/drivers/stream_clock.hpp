#pragma once

#include <algorithm>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <limits>

#include "session/timing.hpp"

namespace ringdown {

/// Relates the computer's clock to a stream's frames, from the times of its callbacks.
///
/// Callbacks come late and in bursts, but never before the device has room. So the earliest of the last second, against
/// its frame, marks the device's own steady beat, and no message is due before the callback that follows it.
class StreamClock {
 public:
  /// Call at the start of each callback. Returns BufferTime::start: one buffer before the callback was due.
  LiveClock::time_point startOfBuffer(LiveClock::time_point now, std::size_t frames, double sampleRate) noexcept {
    using Seconds = std::chrono::duration<double>;
    constexpr double windowSeconds = 0.5;  // Two crystals drift apart by about 50 microseconds in this time.
    if (frames_ == 0) origin_ = now;
    const double streamSeconds = static_cast<double>(frames_) / sampleRate;
    const double bufferSeconds = static_cast<double>(frames) / sampleRate;
    const double lag = Seconds(now - origin_).count() - streamSeconds;
    frames_ += frames;

    if (streamSeconds >= windowEndSeconds_) {
      windowEndSeconds_ = streamSeconds + windowSeconds;
      leastLagBefore_ = leastLag_;
      leastLag_ = lag;
    }
    leastLag_ = std::min(leastLag_, lag);
    // No device holds this much sound, so it has stopped and started again.
    if (lag - beatLag_ > 0.03 + 4 * bufferSeconds) beatLag_ = leastLag_ = leastLagBefore_ = lag;
    // After PipeWire wakes a card, its requests slip by some 10 ms while the card keeps time. So the beat moves later
    // only at a pace that keeps notes even, unless it is further behind than that.
    constexpr double mostDrift = 400e-6;
    constexpr double mostSlipSeconds = 0.015;
    constexpr double settlingSeconds = 2;
    const double gap = std::min(leastLag_, leastLagBefore_) - beatLag_;
    const double pace = mostDrift + std::max(gap - mostSlipSeconds, 0.0) / settlingSeconds;
    beatLag_ += std::min(gap, bufferSeconds * pace);
    const double startSeconds = streamSeconds + beatLag_ - bufferSeconds;
    return origin_ + std::chrono::duration_cast<LiveClock::duration>(Seconds(startSeconds));
  }

 private:
  LiveClock::time_point origin_;
  std::uint64_t frames_ = 0;
  double windowEndSeconds_ = 0;
  double leastLag_ = std::numeric_limits<double>::max();
  double leastLagBefore_ = 0;
  double beatLag_ = 0;
};

}  // namespace ringdown

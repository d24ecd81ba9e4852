#pragma once

#include <algorithm>

namespace ringdown {

/// Notices a stream that takes sound faster than time passes, as RtAudio's does once its device has gone.
class RaceDetector {
 public:
  /// Call for each buffer. A burst that refills the device after a delay is not a race, nor is a fast clock.
  bool racing(double bufferSeconds, double secondsSinceLastBuffer) noexcept {
    constexpr double fastestClock = 1.1;
    aheadSeconds_ = std::max(0.0, aheadSeconds_ + bufferSeconds - fastestClock * secondsSinceLastBuffer);
    return aheadSeconds_ > 0.25 + 8 * bufferSeconds;
  }

 private:
  double aheadSeconds_ = 0;
};

}  // namespace ringdown

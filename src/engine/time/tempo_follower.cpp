#include "engine/time/tempo_follower.hpp"

#include <algorithm>
#include <cmath>
#include <cstdlib>

namespace ringdown {
namespace {

constexpr int straysOfNewTempo = 5;
/// Assumed until there are ticks enough to measure it.
constexpr double usualJitterSeconds = 0.0005;
constexpr double leastJitterFrames = 0.5;
constexpr double toleranceInErrors = 8;

}  // namespace

void TempoFollower::keepLatest(int count) noexcept {
  std::copy(frames_.begin() + (count_ - count), frames_.begin() + count_, frames_.begin());
  count_ = count;
}

void TempoFollower::tick(std::uint64_t frame) noexcept {
  if (count_ >= 2) {
    const double error = static_cast<double>(frame - frames_[count_ - 1]) - expected_;
    const int side = std::abs(error) < 2 * jitter_ ? 0 : error > 0 ? 1 : -1;
    strayCount_ = side * strayCount_ > 0 ? strayCount_ + side : side;
  }
  const bool fillsWindow = count_ == window - 1;
  if (count_ == window) keepLatest(window - 1);
  frames_[count_++] = frame;
  // No one filter is both calm and quick, so errors that keep one sign start the line afresh.
  if (std::abs(strayCount_) == straysOfNewTempo) {
    keepLatest(straysOfNewTempo);
    strayCount_ = 0;
  }
  if (count_ == 1) jitter_ = usualJitterSeconds * sampleRate_;
  // The first full window corrects what was guessed from fewer ticks.
  if (count_ >= 2) fitLine(fillsWindow ? 0 : toleranceInErrors);
}

void TempoFollower::fitLine(double tolerance) noexcept {
  const double middle = (count_ - 1) / 2.0;
  const double spread = count_ * (count_ * count_ - 1) / 12.0;
  const auto time = [&](int tick) { return static_cast<double>(frames_[tick] - frames_[0]); };
  double mean = 0;
  period_ = 0;
  for (int tick = 0; tick < count_; ++tick) {
    mean += time(tick) / count_;
    period_ += (tick - middle) * time(tick) / spread;
  }
  expected_ = mean + (count_ - middle) * period_ - time(count_ - 1);
  if (count_ >= ticksPerBeat / 2 && strayCount_ == 0) {
    double squares = 0;
    for (int tick = 0; tick < count_; ++tick) squares += std::pow(time(tick) - mean - (tick - middle) * period_, 2);
    jitter_ = std::max(std::sqrt(squares / (count_ - 2)), leastJitterFrames);
  }
  if (period_ < 1) return;
  const double measured = 60 * sampleRate_ / (ticksPerBeat * period_);
  const double doubt = measured * jitter_ / std::sqrt(spread) / period_;  // One standard error.
  if (bpm_ && std::abs(measured - *bpm_) <= tolerance * doubt) return;
  // Most tempos are whole numbers.
  bpm_ = std::abs(std::round(measured) - measured) < 4 * doubt ? std::round(measured) : measured;
}

}  // namespace ringdown

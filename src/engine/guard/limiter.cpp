#include "engine/guard/limiter.hpp"

#include <algorithm>
#include <cmath>

namespace ringdown {
namespace {

constexpr float kneeLevel = 0.89125094F;  // -1 dBFS
/// Longer than half a cycle of the lowest notes, so that a steady tone gets a steady gain and no distortion.
constexpr double limiterHoldSeconds = 0.03;
constexpr double limiterRecoverySeconds = 0.08;

/// The gain that bends a peak above the knee smoothly toward full scale.
double gainForPeak(double peak) {
  if (peak <= kneeLevel) return 1;
  const double room = 1 - kneeLevel;
  const double excess = peak - kneeLevel;
  return (kneeLevel + room * excess / (excess + room)) / peak;
}

}  // namespace

Limiter::Limiter(double sampleRate, float ceiling)
    : ceiling_(ceiling),
      holdFrames_(static_cast<int>(limiterHoldSeconds * sampleRate)),
      recovery_(1 / (limiterRecoverySeconds * sampleRate)) {}

void Limiter::process(float* left, float* right, int frames) noexcept {
  const float knee = kneeLevel * ceiling_;
  int over = 0;
  for (int frame = 0; frame < frames; ++frame)
    over |= static_cast<int>(std::abs(left[frame]) > knee) | static_cast<int>(std::abs(right[frame]) > knee);
  if (over == 0 && gain_ == 1) return;

  for (int frame = 0; frame < frames; ++frame) {
    const double allowed = gainForPeak(std::max(std::abs(left[frame]), std::abs(right[frame])) / ceiling_);
    if (allowed < 1 && allowed < gain_ * 1.01) {
      heldFor_ = 0;
    } else if (heldFor_ < holdFrames_) {
      ++heldFor_;
    } else {
      gain_ = gain_ > 0.99999 ? 1 : gain_ + (1 - gain_) * recovery_;
    }
    gain_ = std::min(gain_, allowed);
    left[frame] = static_cast<float>(left[frame] * gain_);
    right[frame] = static_cast<float>(right[frame] * gain_);
  }
}

}  // namespace ringdown

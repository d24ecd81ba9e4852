#pragma once

#include <algorithm>

namespace ringdown {

/// A gain that moves between 0 and 1 along an S-curve.
class Ramp {
 public:
  explicit Ramp(float position) : position_(position) {}

  void rise(double frames) noexcept { step_ = static_cast<float>(1 / frames); }
  void fall(double frames) noexcept { step_ = static_cast<float>(-1 / frames); }

  bool isOpen() const noexcept { return position_ == 1 && step_ >= 0; }
  bool isShut() const noexcept { return position_ == 0 && step_ <= 0; }
  bool isFalling() const noexcept { return step_ < 0; }

  float next() noexcept {
    position_ = std::clamp(position_ + step_, 0.0F, 1.0F);
    return position_ * position_ * (3 - 2 * position_);
  }

  void apply(float* left, float* right, int frames) noexcept {
    for (int frame = 0; frame < frames && !isOpen(); ++frame) {
      const float gain = next();
      left[frame] *= gain;
      right[frame] *= gain;
    }
  }

 private:
  float position_;
  float step_ = 0;
};

}  // namespace ringdown

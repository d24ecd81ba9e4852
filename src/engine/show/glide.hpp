#pragma once

namespace ringdown {

/// A gain that goes to each new value along a straight line, and ends exactly on it.
class Glide {
 public:
  explicit Glide(float value) : target_(value) {}

  void aim(float target, double sampleRate) noexcept {
    constexpr double seconds = 0.02;
    if (target == target_) return;
    const float now = value();
    framesLeft_ = static_cast<int>(seconds * sampleRate);
    slope_ = (target - now) / static_cast<float>(framesLeft_);
    target_ = target;
  }

  void apply(float* samples, int frames) noexcept {
    int frame = 0;
    for (; frame < frames && framesLeft_ > 0; ++frame) {
      --framesLeft_;
      samples[frame] *= value();
    }
    if (target_ == 1) return;
    for (; frame < frames; ++frame) samples[frame] *= target_;
  }

 private:
  float value() const noexcept { return target_ - slope_ * static_cast<float>(framesLeft_); }

  float target_;
  float slope_ = 0;
  int framesLeft_ = 0;
};

}  // namespace ringdown

#pragma once

namespace ringdown {

enum class Limiting { on, off };

/// Holds a signal within a ceiling with no look-ahead. More than 1 dB below it, and at rest, it changes nothing.
class Limiter {
 public:
  explicit Limiter(double sampleRate, float ceiling = 1);

  void process(float* left, float* right, int frames) noexcept;

 private:
  float ceiling_;
  int holdFrames_;
  double recovery_;
  double gain_ = 1;
  int heldFor_ = 0;
};

}  // namespace ringdown

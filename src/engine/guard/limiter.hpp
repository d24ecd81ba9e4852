#pragma once

namespace ringdown {

/// Holds the output within full scale with no look-ahead. Under -1 dBFS, and at rest, it changes nothing.
class Limiter {
 public:
  explicit Limiter(double sampleRate);

  void process(float* left, float* right, int frames) noexcept;

 private:
  int holdFrames_;
  double recovery_;
  double gain_ = 1;
  int heldFor_ = 0;
};

}  // namespace ringdown

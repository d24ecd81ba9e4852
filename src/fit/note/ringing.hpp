// The sound of some modes, and how a cost on that sound changes with each of them.
#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "numeric/linear_algebra.hpp"

namespace ringdown {

class Ringing {
 public:
  /// Samples after the last whole stride are left out.
  static constexpr std::size_t stride = 64;

  /// The sums of slope[n] e^(exponent t), and of that times t.
  struct Correlation {
    Complex plain, moment;
  };

  /// The exponents are per second.
  explicit Ringing(const std::vector<Complex>& exponents);

  /// The sum of Re(gain e^(exponent t)) at hearingRate. Each mode ends when it falls under `silence`.
  std::vector<float> sound(const std::vector<Complex>& gains, std::size_t samples, double silence) const;
  std::vector<Correlation> correlations(std::span<const float> slopes, const std::vector<Complex>& gains,
                                        double silence) const;

 private:
  struct Row {
    std::array<float, stride> re, im;  ///< Its first samples.
    Complex leap;
    double nepersPerStride;

    std::size_t stridesAbove(double silence, Complex gain, std::size_t samples) const;
  };

  std::vector<Row> modes_;
};

/// As a `fitted` node does, along an S-shaped curve.
void fadeIn(std::span<float> sound, double seconds);

}  // namespace ringdown

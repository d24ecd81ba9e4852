// The takes of one key share their modes' frequencies and decays. Each has its own gains and phases.
#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>
#include <vector>

#include "numeric/linear_algebra.hpp"

namespace ringdown {

/// A note at hearingRate, from its strike, with a peak of 1.
using TakeSamples = std::vector<float>;

/// In each take it sounds as Re(gain e^(exponent t)), with t in seconds.
struct SharedMode {
  Complex exponent;
  std::vector<Complex> gains;
  bool isKnock = false;

  double damping() const { return -exponent.real(); }
  double hz() const { return exponent.imag() / (2 * std::numbers::pi); }
};

/// Keeps modes in the band, and keeps hum and noise from becoming modes that ring for ever.
struct ExponentLimits {
  static constexpr double lowestHz = 20, highestHz = 16000;
  static constexpr double mostDamping = 600;
  static constexpr double leastKnockDamping = 2.3;  ///< A decay of 3 s.

  double keyHz = 0;
  double leastDamping = 0;  ///< Well above the key's pitch it is more.

  Complex nearestTo(Complex exponent, bool isKnock) const {
    const double hz = std::clamp(exponent.imag() / (2 * std::numbers::pi), lowestHz, highestHz);
    double least = leastDamping * std::sqrt(std::max(1.0, hz / (keyHz + 1000)));
    // A bell's hum lies an octave under its pitch, and nothing that follows the key lies lower.
    if (isKnock || hz < 0.45 * keyHz) least = std::max(least, leastKnockDamping);
    return {-std::min(std::max(-exponent.real(), least), mostDamping), 2 * std::numbers::pi * hz};
  }
};

}  // namespace ringdown

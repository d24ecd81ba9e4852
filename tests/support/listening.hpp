// Measures of a recorded stretch of one channel.
#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>
#include <span>

namespace ringdown::test {

inline double heardPeak(std::span<const float> samples) {
  double peak = 0;
  for (const float sample : samples) peak = std::isfinite(sample) ? std::max<double>(peak, std::abs(sample)) : HUGE_VAL;
  return peak;
}

/// The amplitude of the partial at `hz`, through a Hann window.
inline double heardLevel(std::span<const float> samples, double hz, double sampleRate) {
  const auto count = static_cast<double>(samples.size());
  std::complex<double> sum;
  for (std::size_t i = 0; i < samples.size(); ++i) {
    const double turn = 2 * std::numbers::pi * static_cast<double>(i);
    sum += samples[i] * (1 - std::cos(turn / count)) * std::polar(1.0, turn * hz / sampleRate);
  }
  return 2 * std::abs(sum) / count;
}

/// The frequency of a simple tone, from its rising zero crossings. 0 for silence.
inline double heardPitch(std::span<const float> samples, double sampleRate) {
  double first = 0;
  double last = 0;
  int crossings = 0;
  for (std::size_t i = 1; i < samples.size(); ++i) {
    if (samples[i - 1] >= 0 || samples[i] < 0) continue;
    last = static_cast<double>(i) - samples[i] / (samples[i] - samples[i - 1]);
    if (crossings++ == 0) first = last;
  }
  return crossings < 2 ? 0 : (crossings - 1) * sampleRate / (last - first);
}

/// A click shows as a step larger than the tone's own, which is its amplitude times its radians per sample.
inline double heardLargestStep(std::span<const float> samples) {
  double step = 0;
  for (std::size_t i = 1; i < samples.size(); ++i) step = std::max<double>(step, std::abs(samples[i] - samples[i - 1]));
  return step;
}

}  // namespace ringdown::test

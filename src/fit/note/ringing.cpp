#include "fit/note/ringing.hpp"

#include <algorithm>
#include <cmath>

#include "fit/hearing/bands.hpp"

namespace ringdown {
namespace {

/// All modes go through this many strides before any goes further, so that the samples stay in the cache.
constexpr std::size_t stridesTogether = 64;

}  // namespace

Ringing::Ringing(const std::vector<Complex>& exponents) : modes_(exponents.size()) {
  for (std::size_t i = 0; i < modes_.size(); ++i) {
    Row& mode = modes_[i];
    const Complex pole = std::exp(exponents[i] / hearingRate);
    mode.leap = 1;
    for (std::size_t n = 0; n < stride; ++n, mode.leap *= pole) {
      mode.re[n] = static_cast<float>(mode.leap.real());
      mode.im[n] = static_cast<float>(mode.leap.imag());
    }
    mode.nepersPerStride = -exponents[i].real() * stride / hearingRate;
  }
}

std::size_t Ringing::Row::stridesAbove(double silence, Complex gain, std::size_t samples) const {
  const double strides = std::log(std::max(std::abs(gain) / silence, 1.0)) / nepersPerStride + 1;
  return std::min(samples / stride, static_cast<std::size_t>(std::min(strides, 1e9)));
}

std::vector<float> Ringing::sound(const std::vector<Complex>& gains, std::size_t samples, double silence) const {
  std::vector<float> sum(samples);
  std::vector<Complex> states = gains;
  for (std::size_t first = 0; first * stride < samples; first += stridesTogether) {
    for (std::size_t i = 0; i < modes_.size(); ++i) {
      const Row& mode = modes_[i];
      const std::size_t end = std::min(first + stridesTogether, mode.stridesAbove(silence, gains[i], samples));
      Complex state = states[i];
      for (std::size_t at = first; at < end; ++at, state *= mode.leap) {
        const auto re = static_cast<float>(state.real()), im = static_cast<float>(state.imag());
        float* out = &sum[at * stride];
#pragma omp simd
        for (std::size_t n = 0; n < stride; ++n) out[n] += re * mode.re[n] - im * mode.im[n];
      }
      states[i] = state;
    }
  }
  return sum;
}

std::vector<Ringing::Correlation> Ringing::correlations(std::span<const float> slopes,
                                                        const std::vector<Complex>& gains, double silence) const {
  std::vector<Correlation> sums(modes_.size());
  std::vector<Complex> states(modes_.size(), 1);
  for (std::size_t first = 0; first * stride < slopes.size(); first += stridesTogether) {
    for (std::size_t i = 0; i < modes_.size(); ++i) {
      const Row& mode = modes_[i];
      const std::size_t end = std::min(first + stridesTogether, mode.stridesAbove(silence, gains[i], slopes.size()));
      Complex state = states[i];
      Correlation sum = sums[i];
      for (std::size_t at = first; at < end; ++at, state *= mode.leap) {
        const float* in = &slopes[at * stride];
        float re = 0, im = 0;
#pragma omp simd reduction(+ : re, im)
        for (std::size_t n = 0; n < stride; ++n) re += in[n] * mode.re[n], im += in[n] * mode.im[n];
        const Complex part = state * Complex(re, im);
        sum.plain += part;
        sum.moment += part * ((static_cast<double>(at) + 0.5) * (stride / hearingRate));
      }
      states[i] = state;
      sums[i] = sum;
    }
  }
  return sums;
}

void fadeIn(std::span<float> sound, double seconds) {
  for (std::size_t n = 0; n < sound.size(); ++n) {
    const double part = static_cast<double>(n + 1) / (seconds * hearingRate);
    if (part >= 1) return;
    sound[n] *= static_cast<float>(part * part * (3 - 2 * part));
  }
}

}  // namespace ringdown

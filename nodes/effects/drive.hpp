#pragma once

#include "node/node.hpp"
#include "nodes/effects/parts/half_band.hpp"

namespace ringdown::RINGDOWN_ISA {

/// Saturates at four times the rate, and there takes the curve's mean between one sample and the next (first-order
/// antiderivative anti-aliasing).
template <Lanes V>
struct Drive {
  static constexpr About about{
      .name = "drive",
      .summary = "Soft saturation with very little aliasing.",
      .details =
          "The curve is u / sqrt(1 + u^2), where u = gain * in + bias, less its value at rest. It runs at four "
          "times the sample rate, and the filters for that delay the sound by about five samples.",
      .example = R"("gain": 4)",
  };
  template <class T>
  struct Inputs {
    T in = audio();
    T gain = signal("gain", 1, "Gain before the curve, which levels off at 1. Sharp edges overshoot that.");
    T bias = signal("bias", 0, "Makes the curve lopsided, which adds even harmonics and some dc.").within({-4, 4});
  };
  static constexpr int outerCount = 8, innerCount = 4;
  struct Config {
    std::vector<double> outer, inner;
    bool operator==(const Config&) const = default;
  };
  struct Coefficients {
    V outer[outerCount], inner[innerCount];
  };

  HalfBand<V, outerCount> outerUp, outerDown;
  HalfBand<V, innerCount> innerUp, innerDown;
  V last;

  static Coefficients derive(const Inputs<V>& /*x*/, const Config& config) {
    Coefficients c;
    for (int i = 0; i < outerCount; ++i) c.outer[i] = config.outer[i];
    for (int i = 0; i < innerCount; ++i) c.inner[i] = config.inner[i];
    return c;
  }

  /// The integral of the curve.
  static V area(V u) { return sqrt(1 + u * u); }

  V tick(const Inputs<V>& x, const Coefficients& c) {
    const V rest = x.bias / area(x.bias);
    V lastArea = area(last + x.bias);
    // The difference of two areas over the step between them, rearranged so that nothing cancels.
    const auto shape = [&](V wave) {
      const V nowArea = area(wave + x.bias);
      const V mean = (wave + last + 2 * x.bias) / (nowArea + lastArea);
      last = wave;
      lastArea = nowArea;
      return mean - rest;
    };
    const auto atTwiceTheRate = [&](V wave) {
      const SamplePair<V> fast = innerUp.up(wave, c.inner);
      return innerDown.down({shape(fast.early), shape(fast.late)}, c.inner);
    };
    const V driven = max(V(-1e9), min(V(1e9), x.in * x.gain));  // In this order, NaN passes through.
    const SamplePair<V> doubled = outerUp.up(driven, c.outer);
    return outerDown.down({atTwiceTheRate(doubled.early), atTwiceTheRate(doubled.late)}, c.outer);
  }

  static Config configure(NodeRequest& /*request*/) {
    constexpr double passTurns = 20000.0 / 44100;
    return {designHalfBand(outerCount, passTurns / 2), designHalfBand(innerCount, (1 - passTurns) / 4)};
  }
};

}  // namespace ringdown::RINGDOWN_ISA

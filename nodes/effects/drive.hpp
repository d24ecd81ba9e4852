#pragma once

#include "node/node.hpp"
#include "nodes/effects/parts/four_times.hpp"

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
  using Config = FourTimesDesign;
  using Coefficients = typename FourTimes<V>::Coefficients;

  FourTimes<V> oversampler;
  V last;

  static Coefficients derive(const Inputs<V>& /*x*/, const Config& design) { return FourTimes<V>::derive(design); }

  /// The integral of the curve.
  static V area(V u) { return sqrt(1 + u * u); }

  V tick(const Inputs<V>& x, const Coefficients& c) {
    const V rest = x.bias / area(x.bias);
    V lastArea = area(last + x.bias);
    // The difference of two areas over the step between them, rearranged so that nothing cancels.
    return oversampler.tick(x.in * x.gain, c, [&](V wave) {
      const V nowArea = area(wave + x.bias);
      const V mean = (wave + last + 2 * x.bias) / (nowArea + lastArea);
      last = wave;
      lastArea = nowArea;
      return mean - rest;
    });
  }

  static Config configure(NodeRequest& /*request*/) { return {}; }
};

}  // namespace ringdown::RINGDOWN_ISA

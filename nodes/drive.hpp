#pragma once

#include "node/node.hpp"
#include "nodes/parts/half_band.hpp"

namespace ringdown::RINGDOWN_ISA {

/// Doubles or halves the rate. Its coefficients come from designHalfBand().
template <Lanes V, int Count>
struct HalfBand {
  V past[Count + 2];

  Pair<V> allPasses(V even, V odd, const V* coefficients) {
    for (int i = 0; i < Count; i += 2) {
      const V nextEven = (even - past[i + 2]) * coefficients[i] + past[i];
      const V nextOdd = (odd - past[i + 3]) * coefficients[i + 1] + past[i + 1];
      past[i] = even;
      past[i + 1] = odd;
      even = nextEven;
      odd = nextOdd;
    }
    past[Count] = even;
    past[Count + 1] = odd;
    return {even, odd};
  }

  Pair<V> up(V in, const V* coefficients) { return allPasses(in, in, coefficients); }

  V down(Pair<V> in, const V* coefficients) {
    const Pair<V> paths = allPasses(in.second, in.first, coefficients);
    return 0.5 * (paths.first + paths.second);
  }
};

/// Saturates at four times the rate, and there takes the curve's mean between one sample and the next.
template <Lanes V>
struct Drive : NodeDefaults<V> {
  struct Signals {
    V in, gain, bias;
  };
  static constexpr int outerCount = 8, innerCount = 4;
  struct Coefficients {
    V outer[outerCount], inner[innerCount];
  };

  HalfBand<V, outerCount> outerUp, outerDown;
  HalfBand<V, innerCount> innerUp, innerDown;
  V last;

  static Coefficients derive(None /*controls*/, const Config& config) {
    Coefficients c;
    for (int i = 0; i < outerCount; ++i) c.outer[i] = tableOf<V>(config)[i];
    for (int i = 0; i < innerCount; ++i) c.inner[i] = tableOf<V>(config)[outerCount + i];
    return c;
  }

  /// The integral of the curve.
  static V area(V x) { return sqrt(1 + x * x); }

  V tick(const Signals& x, const Coefficients& c) {
    const V bias = clamp(x.bias, -4, 4);
    const V rest = bias / area(bias);
    V lastArea = area(last + bias);
    // The difference of two areas over the step between them, rearranged so that nothing cancels.
    const auto shape = [&](V wave) {
      const V nowArea = area(wave + bias);
      const V mean = (wave + last + 2 * bias) / (nowArea + lastArea);
      last = wave;
      lastArea = nowArea;
      return mean - rest;
    };
    const auto atTwiceTheRate = [&](V wave) {
      const Pair<V> fast = innerUp.up(wave, c.inner);
      return innerDown.down({shape(fast.first), shape(fast.second)}, c.inner);
    };
    const V driven = max(V(-1e9), min(V(1e9), x.in * x.gain));  // In this order, NaN passes through.
    const Pair<V> doubled = outerUp.up(driven, c.outer);
    return outerDown.down({atTwiceTheRate(doubled.first), atTwiceTheRate(doubled.second)}, c.outer);
  }
};

inline void configureDrive(NodeRequest& request) {
  constexpr double passTurns = 20000.0 / 44100;
  std::vector<double> table = designHalfBand(Drive<double>::outerCount, passTurns / 2);
  for (const double inner : designHalfBand(Drive<double>::innerCount, (1 - passTurns) / 4)) table.push_back(inner);
  declare::setTable(request.setup, std::move(table));
}

inline std::vector<NodeType> describeDrive() {
  return {{
      .name = "drive",
      .summary = "Soft saturation with very little aliasing.",
      .details = "The curve is u / sqrt(1 + u^2), where u = gain * in + bias, less its value at rest. It runs at four "
                 "times the sample rate, and the filters for that delay the sound by about five samples.",
      .example = R"("gain": 4)",
      .inputs = {audio(),
                 signal("gain", 1, "Gain before the curve, which levels off at 1. Sharp edges overshoot that."),
                 signal("bias", 0, "Makes the curve lopsided, which adds even harmonics and some dc.").within({-4, 4})},
      .configure = configureDrive,
  }};
}

}  // namespace ringdown::RINGDOWN_ISA

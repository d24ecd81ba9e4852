#pragma once

#include <numbers>

#include "node/node.hpp"
#include "nodes/effects/parts/four_times.hpp"

namespace ringdown::RINGDOWN_ISA {

/// Like `drive`, it takes the curve's mean between one sample and the next, at four times the rate.
template <Lanes V>
struct Fold {
  static constexpr About about{
      .name = "fold",
      .summary = "A wavefolder with very little aliasing: what would pass 1 is folded back.",
      .details =
          "The curve is sin(pi / 2 * gain * in). Add a constant to `in` for even harmonics. It runs at four times "
          "the sample rate, and the filters for that delay the sound by about five samples.",
      .example = R"("gain": 4)",
  };
  template <class T>
  struct Inputs {
    T in = audio();
    T gain = signal("gain", 1, "At 1, a full-scale input just reaches the first fold. Each 2 more add a fold.");
  };
  using Config = FourTimesDesign;
  using Coefficients = typename FourTimes<V>::Coefficients;

  FourTimes<V> oversampler;
  V lastTurns;

  static Coefficients derive(const Inputs<V>& /*x*/, const Config& design) { return FourTimes<V>::derive(design); }

  V tick(const Inputs<V>& x, const Coefficients& c) {
    return oversampler.tick(0.25 * x.in * x.gain, c, [&](V turns) {
      // The mean of a sine over a step is its value in the middle, times sin(h) / h of half the step.
      const V middle = 0.5 * (turns + lastTurns);
      const V half = max(abs(turns - middle), V(1e-6));
      lastTurns = turns;
      return sinTurns(wrapTurns(middle)) * sinTurns(wrapTurns(half)) / (2 * std::numbers::pi * half);
    });
  }

  static Config configure(NodeRequest& /*request*/) { return {}; }
};

}  // namespace ringdown::RINGDOWN_ISA

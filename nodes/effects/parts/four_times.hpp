#pragma once

#include "node/node.hpp"
#include "nodes/effects/parts/half_band.hpp"

namespace ringdown {

/// The filters that take a sound to four times the rate and back.
struct FourTimesDesign {
  static constexpr int outerCount = 8, innerCount = 4;
  static constexpr double passTurns = 20000.0 / 44100;

  std::vector<double> outer = designHalfBand(outerCount, passTurns / 2);
  std::vector<double> inner = designHalfBand(innerCount, (1 - passTurns) / 4);

  bool operator==(const FourTimesDesign&) const = default;
};

}  // namespace ringdown

namespace ringdown::RINGDOWN_ISA {

/// Runs a curve at four times the sample rate, which delays the sound by about five samples.
template <Lanes V>
struct FourTimes {
  static constexpr int outerCount = FourTimesDesign::outerCount, innerCount = FourTimesDesign::innerCount;
  struct Coefficients {
    V outer[outerCount], inner[innerCount];
  };

  HalfBand<V, outerCount> outerUp, outerDown;
  HalfBand<V, innerCount> innerUp, innerDown;

  static Coefficients derive(const FourTimesDesign& design) {
    Coefficients c;
    for (int i = 0; i < outerCount; ++i) c.outer[i] = design.outer[i];
    for (int i = 0; i < innerCount; ++i) c.inner[i] = design.inner[i];
    return c;
  }

  /// In this order, NaN passes through.
  static V bounded(V in) { return max(V(-1e9), min(V(1e9), in)); }

  V atTwiceTheRate(V wave, const Coefficients& c, auto& curve) {
    const SamplePair<V> fast = innerUp.up(wave, c.inner);
    return innerDown.down({curve(fast.early), curve(fast.late)}, c.inner);
  }

  /// Calls `curve` four times, in order.
  V tick(V in, const Coefficients& c, auto curve) {
    const SamplePair<V> doubled = outerUp.up(bounded(in), c.outer);
    return outerDown.down({atTwiceTheRate(doubled.early, c, curve), atTwiceTheRate(doubled.late, c, curve)}, c.outer);
  }
};

}  // namespace ringdown::RINGDOWN_ISA

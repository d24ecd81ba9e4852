#pragma once

#include <numbers>

#include "node/node.hpp"

namespace ringdown::RINGDOWN_ISA {

/// The peak is held first and smoothed after, so a slow attack does not lower the reading of a steady tone.
template <Lanes V>
struct Follower {
  static constexpr About about{
      .name = "follower",
      .summary = "An envelope follower: the level of a sound's peaks.",
      .details =
          "It jumps to each peak of abs(in) and sinks from there over `release`, and that is smoothed over "
          "`attack`. Each is a time constant, in which 63% of a step is covered.",
      .example = R"("attack": 0.002, "release": 0.05)",
      .range = notNegative,
  };
  template <class T>
  struct Inputs {
    T in = audio("in", "The sound to measure.");
    T attack = duration("attack", 0.005, "How slowly it rises.");
    T release = duration("release", 0.1, "How slowly it falls.");
  };
  struct Coefficients {
    Precise<V> attack, release;  ///< Shares of the way per sample.
  };

  Precise<V> peak, level;  ///< Floats would stall short of a slow target.

  static Coefficients derive(const Inputs<V>& x, Rate rate) {
    const auto share = [&](V seconds) {
      return widen(-exp2m1(-std::numbers::log2e / clamp(seconds * rate.hz, 0.03, 1e12)));
    };
    return {share(x.attack), share(x.release)};
  }

  V tick(const Inputs<V>& x, const Coefficients& c) {
    const Precise<V> size = widen(abs(x.in));
    peak = max(size, peak + (size - peak) * c.release);
    level = level + (peak - level) * c.attack;
    return max(V(0), narrow(level));
  }
};

}  // namespace ringdown::RINGDOWN_ISA

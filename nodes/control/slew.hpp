#pragma once

#include "node/node.hpp"

namespace ringdown::RINGDOWN_ISA {

template <Lanes V>
struct Slew {
  static constexpr About about{
      .name = "slew",
      .summary = "Follows its input, but no faster than a set speed up and down.",
      .details = "It starts at 0 and moves in straight lines. On abs() of a sound it is an envelope follower.",
      .example = R"("rise": 0.01, "fall": 0.1)",
  };
  template <class T>
  struct Inputs {
    T in = audio("in", "What it follows.").as(Meaning::restingLevel);
    T rise = duration("rise", 0.1, "The least time to rise by 1.");
    T fall = duration("fall", 0.1, "The least time to fall by 1.").like("rise");
  };
  struct Coefficients {
    Precise<V> mostUp, mostDown;
  };

  Precise<V> level;  ///< A float would stall on a slow ramp.

  static Coefficients derive(const Inputs<V>& x, Rate rate) {
    return {widen(rate.period / max(x.rise, V(1e-30))), widen(rate.period / max(x.fall, V(1e-30)))};
  }

  V tick(const Inputs<V>& x, const Coefficients& c) {
    return narrow(level = clamp(widen(x.in), level - c.mostDown, level + c.mostUp));
  }
};

/// Once it has reached a steady input, the output is steady too.
template <Lanes V>
struct FastPath<Slew<V>> {
  static bool runSteady(Slew<V>& node, const typename Slew<V>::Coefficients& /*c*/, const Frames<Slew<V>>& frames) {
    const V target = frames.in.in.steady();
    if (frames.in.in.moves() || any(narrow(node.level - widen(target)) != 0)) return false;
    frames.hold(target);
    return true;
  }
};

}  // namespace ringdown::RINGDOWN_ISA

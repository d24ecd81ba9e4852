#pragma once

#include "node/node.hpp"

namespace ringdown::RINGDOWN_ISA {

template <Lanes V>
struct Slew : NodeDefaults<V> {
  struct Signals {
    V in;
  };
  struct Controls {
    V rise, fall;
  };
  struct Coefficients {
    Precise<V> mostUp, mostDown;
  };
  static constexpr int preciseFields = 1;

  Precise<V> level;  ///< A float would stall on a slow ramp.

  static Coefficients derive(const Controls& c, const Config& config) {
    const auto step = [&](V seconds) { return widen(config.samplePeriod / max(seconds, V(1e-30))); };
    return {step(c.rise), step(c.fall)};
  }

  V tick(const Signals& x, const Coefficients& c) {
    level = clamp(widen(x.in), level - c.mostDown, level + c.mostUp);
    return narrow(level);
  }

  bool shortcut(const Coefficients& /*c*/, const Frames<V>& frames) const {
    if (frames.moves(0) || any(narrow(level - widen(frames.steady(0))) != 0)) return false;
    frames.hold(frames.steady(0));
    return true;
  }
};

inline std::vector<NodeType> describeSlew() {
  return {{
      .name = "slew",
      .summary = "Follows its input, but no faster than a set speed up and down.",
      .details = "It starts at 0 and moves in straight lines. On abs() of a sound it is an envelope follower.",
      .example = R"("rise": 0.01, "fall": 0.1)",
      .inputs = {audio("in", "What it follows."),
                 control("rise", 0.1, "The least time to rise by 1.").in("s").within(notNegative),
                 control("fall", 0.1, "The least time to fall by 1.").in("s").within(notNegative).like("rise")},
  }};
}

}  // namespace ringdown::RINGDOWN_ISA

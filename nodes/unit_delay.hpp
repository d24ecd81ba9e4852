#pragma once

#include "node/node.hpp"

namespace ringdown::RINGDOWN_ISA {

template <Lanes V>
struct UnitDelay : NodeDefaults<V> {
  struct Signals {
    V in;
  };

  V previous;

  V tick(const Signals& x, None /*coefficients*/) {
    const V y = previous;
    previous = x.in;
    return y;
  }

  static int reach(const Frames<V>& /*frames*/) { return 1; }
  static void read(const Frames<V>& frames) { frames.writer().put(frames.template state<UnitDelay>().previous); }
  static void write(const Frames<V>& frames) { frames.template state<UnitDelay>().previous = frames.reader(0).next(); }
};

inline std::vector<NodeType> describeUnitDelay() {
  return {{
      .name = "unit_delay",
      .summary = "Delays by one sample, which makes a loop legal.",
      .inputs = {audio()},
      .breaksLoops = true,
      .linearForm = [](const std::vector<double>&, const Setup&) { return LinearForm::section({.delay = 1}); },
  }};
}

}  // namespace ringdown::RINGDOWN_ISA

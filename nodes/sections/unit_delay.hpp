#pragma once

#include "node/node.hpp"

namespace ringdown::RINGDOWN_ISA {

template <Lanes V>
struct UnitDelay {
  static constexpr About about{.name = "unit_delay", .summary = "Delays by one sample, which makes a loop legal."};
  template <class T>
  struct Inputs {
    T in = audio();
  };

  static constexpr bool isUnitDelay = true;

  V previous;

  V tick(const Inputs<V>& x) {
    const V y = previous;
    previous = x.in;
    return y;
  }

  // The two halves of tick(), for a feedback loop.
  void read(const Frames<UnitDelay>& frames) const { frames.writer().put(previous); }
  void write(const Frames<UnitDelay>& frames) { previous = frames.at(0).in; }
  static int reach(const Frames<UnitDelay>& /*frames*/) { return 1; }

  static LinearForm linearForm(const Inputs<double>& /*x*/) { return LinearForm::section({.delay = 1}); }
};

}  // namespace ringdown::RINGDOWN_ISA

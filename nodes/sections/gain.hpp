#pragma once

#include "node/node.hpp"

namespace ringdown::RINGDOWN_ISA {

template <Lanes V>
struct Gain {
  static constexpr About about{
      .name = "gain",
      .summary = "Multiplies its input, inside a `series` or `parallel`.",
      .example = R"("gain": 0.5)",
  };
  template <class T>
  struct Inputs {
    T in = audio();
    T gain = control("gain", 1, "The factor.");
  };

  V tick(const Inputs<V>& x) const { return x.in * x.gain; }

  static LinearForm linearForm(const Inputs<double>& x) { return LinearForm::section({{x.gain}}); }
  static auto fallsSilent(const Inputs<Range>& x) { return silentIf(x.gain == Range{0, 0}); }
};

}  // namespace ringdown::RINGDOWN_ISA

#pragma once

#include "node/node.hpp"

namespace ringdown::RINGDOWN_ISA {

template <Lanes V>
struct OneZero {
  static constexpr About about{
      .name = "one_zero",
      .summary = "One real zero: a gentle low-pass or high-pass.",
      .details = "y[n] = b0 x[n] + b1 x[n-1]. The zero is at -b1/b0: low-pass when b1/b0 is positive.",
      .example = R"("b0": 0.5, "b1": 0.5)",
      .sections = 1,
  };
  template <class T>
  struct Inputs {
    T in = audio();
    T b0 = control("b0", 1, "Gain of this sample.");
    T b1 = control("b1", 0, "Gain of the one before.");
  };

  V previous;

  V tick(const Inputs<V>& x) {
    const V y = x.b0 * x.in + unfused(x.b1 * previous);
    previous = x.in;
    return y;
  }

  static LinearForm linearForm(const Inputs<double>& x) { return LinearForm::section({{x.b0, x.b1}}); }
};

}  // namespace ringdown::RINGDOWN_ISA

#pragma once

#include "node/node.hpp"

namespace ringdown::RINGDOWN_ISA {

template <Lanes V>
struct OneZero : NodeDefaults<V> {
  struct Signals {
    V in;
  };
  struct Controls {
    V b0, b1;
  };
  static constexpr bool isSection = true;

  V previous;

  V tick(const Signals& x, const Controls& c) {
    const V y = c.b0 * x.in + c.b1 * previous;
    previous = x.in;
    return y;
  }
};

inline std::vector<NodeType> describeOneZero() {
  return {{
      .name = "one_zero",
      .summary = "One real zero: a gentle low-pass or high-pass.",
      .details = "y[n] = b0 x[n] + b1 x[n-1]. The zero is at -b1/b0: low-pass when b1/b0 is positive.",
      .example = R"("b0": 0.5, "b1": 0.5)",
      .inputs = {audio(), control("b0", 1, "Gain of this sample."), control("b1", 0, "Gain of the one before.")},
      .linearForm =
          [](const std::vector<double>& x, const Setup&) {
            return LinearForm::section({{x[1], x[2]}});
          },
  }};
}

}  // namespace ringdown::RINGDOWN_ISA

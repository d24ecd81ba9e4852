#pragma once

#include "node/node.hpp"

namespace ringdown::RINGDOWN_ISA {

template <Lanes V>
struct Gain : NodeDefaults<V> {
  struct Signals {
    V in;
  };
  struct Controls {
    V gain;
  };

  V tick(const Signals& x, const Controls& c) const { return x.in * c.gain; }
};

inline std::vector<NodeType> describeGain() {
  return {{
      .name = "gain",
      .summary = "Multiplies its input, inside a `series` or `parallel`.",
      .example = R"("gain": 0.5)",
      .inputs = {audio(), control("gain", 1, "The factor.")},
      .linearForm = [](const std::vector<double>& x, const Setup&) { return LinearForm::section({{x[1]}}); },
      .fallsSilent =
          [](const std::vector<Range>& inputs, const Setup&) {
            return inputs[1] == Range{0, 0} ? std::optional(true) : std::nullopt;
          },
  }};
}

}  // namespace ringdown::RINGDOWN_ISA

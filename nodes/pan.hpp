#pragma once

#include "node/node.hpp"

namespace ringdown::RINGDOWN_ISA {

template <Lanes V>
struct Pan : NodeDefaults<V> {
  struct Signals {
    V in;
  };
  struct Controls {
    V position;
  };

  static Pair<V> derive(const Controls& c, const Config& /*config*/) {
    const V position = clamp(c.position, -1, 1);
    return {sinTurns((1 - position) * 0.125), sinTurns((1 + position) * 0.125)};
  }

  Pair<V> tick(const Signals& x, const Pair<V>& gains) const { return {x.in * gains.first, x.in * gains.second}; }
};

inline std::vector<NodeType> describePan() {
  return {{
      .name = "pan",
      .summary = "Places a signal between left and right, with equal power.",
      .details = "In the centre each side is 3 dB down.",
      .example = R"("position": -0.3)",
      .inputs = {audio(), control("position", 0, "-1 is left and 1 is right.").within({-1, 1})},
      .outputs = {{"left"}, {"right"}},
      .linearForm = [](const std::vector<double>& inputs, const Setup& setup) -> LinearForm {
        const auto gains = Pan<double>::derive({inputs[1]}, setup.config());
        return {{{LinearForm::input(0), LinearForm::output(0), {{gains.first}}},
                 {LinearForm::input(0), LinearForm::output(1), {{gains.second}}}}};
      },
  }};
}

}  // namespace ringdown::RINGDOWN_ISA

#pragma once

#include "node/node.hpp"

namespace ringdown::RINGDOWN_ISA {

template <Lanes V>
struct Pan {
  static constexpr About about{
      .name = "pan",
      .summary = "Places a signal between left and right, with equal power.",
      .details = "In the centre each side is 3 dB down.",
      .example = R"("position": -0.3)",
  };
  template <class T>
  struct Inputs {
    T in = audio();
    T position = control("position", 0, "-1 is left and 1 is right.").within({-1, 1});
  };
  template <class T>
  struct Outputs {
    T left = output("left"), right = output("right");
  };
  struct Coefficients {
    V left, right;
  };

  static Coefficients derive(const Inputs<V>& x) {
    return {sinTurns((1 - x.position) * 0.125), sinTurns((1 + x.position) * 0.125)};
  }

  Outputs<V> tick(const Inputs<V>& x, const Coefficients& gain) const { return {x.in * gain.left, x.in * gain.right}; }

  static LinearForm linearForm(const Coefficients& gain) {
    const auto in = inputVertices<Pan>().in;
    const auto out = outputVertices<Pan>();
    return {{{in, out.left, {{gain.left}}}, {in, out.right, {{gain.right}}}}};
  }
};

}  // namespace ringdown::RINGDOWN_ISA

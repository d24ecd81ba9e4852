#pragma once

#include <numbers>

#include "node/gliding.hpp"
#include "nodes/filters/ladder.hpp"

namespace ringdown::RINGDOWN_ISA {

/// A ladder's time goes in waiting: each sample's saturation needs the last one's result. This shortens that wait.
template <Lanes V>
struct FastPath<Ladder<V>> {
  using Node = Ladder<V>;
  using Coefficients = typename Node::Coefficients;

  /// The poles run on no input while the saturation is worked out, and its result is then added to all at once.
  static V tick(V (&poles)[4], V input, const Coefficients& c) {
    const V in = input * c.inputGain;
    const V squared = c.share * c.share;
    const V stored = (poles[0] * c.share + poles[1]) * squared + (poles[2] * c.share + poles[3]);
    const V expected = c.fromPoles * stored + unfused(c.fromInput * in);
    const V wave = in - overSqrt((std::numbers::sqrt2 * c.feedback) * expected, expected * expected + 2);
    const V through[] = {c.share, squared, squared * c.share, squared * squared};
    V undriven = 0;
    for (int i = 0; i < 4; ++i) {
      const V step = (undriven - poles[i]) * c.share;
      undriven = poles[i] + step;
      poles[i] = through[i] * (wave + wave) + (undriven + step);
    }
    return through[3] * wave + undriven;
  }

  static void run(Node& node, const Frames<Node>& /*frames*/, auto eachFrame) {
    eachFrame([&](const auto& x, const Coefficients& c) { return tick(node.poles, x.in, c); });
  }

  static bool runMovingBlock(Node& stored, const Frames<Node>& frames) {
    return glideThroughBlock(stored, frames, [](Node& node, V in, const auto& c) { return tick(node.poles, in, c); });
  }
};

}  // namespace ringdown::RINGDOWN_ISA

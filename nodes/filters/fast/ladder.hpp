#pragma once

#include <numbers>

#include "node/whole_block.hpp"
#include "nodes/filters/ladder.hpp"

namespace ringdown::RINGDOWN_ISA {

/// A ladder's time goes in waiting: each sample's saturation needs the last one's result. These shorten that wait.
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

  /// The coefficients come first, in a loop that waits for nothing.
  static bool runMovingBlock(Node& node, const Frames<Node>& frames) {
    typename Ladder<Floats>::Coefficients ahead[blockVectors<V>];
    const Rate rate = frames.rate();
#pragma GCC unroll 1
    for (int i = 0; i < blockVectors<V>; ++i) ahead[i] = Ladder<Floats>::derive(inputVectors(frames, i), rate);
    Node running = node;
    Reader<V> in = frames.reader(frames.in.in);
    Writer<V> out = frames.writer();
#pragma GCC unroll 1
    for (unsigned frame = 0; frame < blockFrames; ++frame) {
      const auto* first = reinterpret_cast<const float*>(ahead + frame * widthOf<V> / laneCount);
      first += frame * widthOf<V> % laneCount;
      const auto c = gather<Coefficients, sizeof(Coefficients) / sizeof(V)>(
          [&](int field) { return load<V>(first + field * laneCount); });
      out.put(tick(running.poles, in.next(), c));
    }
    node = running;
    return true;
  }
};

}  // namespace ringdown::RINGDOWN_ISA

#pragma once

#include "node/whole_block.hpp"
#include "nodes/filters/dc_blocker.hpp"

namespace ringdown::RINGDOWN_ISA {

template <Lanes V>
struct FastPath<DcBlocker<V>> {
  using Node = DcBlocker<V>;
  struct Prepared {
    typename BlockLowpass<V>::Coefficients lowpass;
    Floats gain;
  };

  static Prepared prepare(const typename Node::Coefficients& c) {
    return {BlockLowpass<V>::Coefficients::of(narrow(c.share)), narrow(c.gain)};
  }

  static bool runSteadyBlock(Node& node, const Prepared& c, const Frames<Node>& frames) {
    BlockLowpass<V> offset(c.lowpass, narrow(node.offset));
    const Floats gain = c.gain;
    Reader<Floats> in = vectorsOf(frames.in.in);
    Writer<Floats> out = vectorWriter(frames, frames.out);
#pragma GCC unroll 4
    for (int i = 0; i < blockVectors<V>; ++i) out.put(gain * offset.gapTo(in.next()));
    node.offset = node.offset + widen(offset.change());
    return true;
  }
};

}  // namespace ringdown::RINGDOWN_ISA

#pragma once

#include "node/whole_block.hpp"
#include "nodes/sections/one_pole.hpp"

namespace ringdown::RINGDOWN_ISA {

/// For a pole that makes a low-pass.
template <Lanes V>
struct FastPath<OnePole<V>> {
  using Node = OnePole<V>;
  struct Prepared {
    typename BlockLowpass<V>::Coefficients lowpass;
    Floats gainAtDc;
    bool isLowpass;
  };

  static Prepared prepare(const typename Node::Coefficients& c) {
    const V share = narrow(1.0 - c.pole);
    return {BlockLowpass<V>::Coefficients::of(share), narrow(c.gain) / max(share, V(1e-9)),
            all((share > 1e-9 || narrow(c.gain) == 0) && share < 1)};
  }

  static bool runSteadyBlock(Node& node, const Prepared& c, const Frames<Node>& frames) {
    if (!c.isLowpass) return false;
    BlockLowpass<V> y(c.lowpass, narrow(node.y));
    const Floats gain = c.gainAtDc;
    Reader<Floats> in = vectorsOf(frames.in.in);
    Writer<Floats> out = vectorWriter(frames, frames.out);
#pragma GCC unroll 4
    for (int i = 0; i < blockVectors<V>; ++i) out.put(y.follow(gain * in.next()));
    node.y = node.y + widen(y.change());
    return true;
  }
};

}  // namespace ringdown::RINGDOWN_ISA

#pragma once

#include "nodes/control/adsr.hpp"

namespace ringdown::RINGDOWN_ISA {

/// While no stage starts or ends, each step of the curve is a fixed multiple of the last.
template <Lanes V>
struct FastPath<Adsr<V>> {
  using Node = Adsr<V>;

  static bool runSteady(Node& node, const typename Node::Coefficients& c, const Frames<Node>& frames) {
    if (frames.in.gate.moves() || frames.in.trigger.moves() || any(node.changes(frames.steady()))) return false;
    const V rate = node.rateOf(c);
    const V share = narrow(node.progress);
    const auto holding = share >= 1 || (node.stage == Node::releasing && node.from == 0);
    if (any(!holding && share + rate * (frames.count() + 1) >= 1)) return false;
    node.lastTrigger = frames.in.trigger.steady();
    node.progress = min(node.progress + widen(rate) * frames.count(), Precise<V>(1));
    const V target = node.targetOf(c);
    if (all(holding)) {
      frames.hold(node.level = target);
      return true;
    }
    const auto straight = node.stage == Node::attacking;
    const V growth = select(straight, V(0), exp2m1(rate * c.octaves));
    const V slope = select(straight, rate, exp2(share * c.octaves) * growth * c.normalizer);
    const V origin = select(holding, target, node.levelAt(share, c));
    const V ratio = growth + 1;
    V step = select(holding, V(0), slope * (target - node.from));
    V travelled = 0;
    Writer<V> out = frames.writer();
    for (int frame = frames.count(); frame > 0; --frame) {
      travelled += step;
      step *= ratio;
      out.put(node.level = origin + travelled);
    }
    return true;
  }
};

}  // namespace ringdown::RINGDOWN_ISA

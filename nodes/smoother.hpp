#pragma once

#include "node/node.hpp"

namespace ringdown::RINGDOWN_ISA {

/// Follows a stepped value along straight ramps that end exactly, so that what it feeds can go back to its steady path.
template <Lanes V>
struct Smoother : NodeDefaults<V> {
  V started, target, slope, framesLeft;

  static void run(const Frames<V>& frames) {
    auto& stored = frames.template state<Smoother>();
    Smoother node = stored;
    node.aim(frames);
    if (all(node.framesLeft == 0)) {
      frames.hold(node.target);
      frames.call.outputs[0]->residual = frames.call.inputs[0]->residual;
    } else {
      Writer<V> out = frames.writer();
      for (int frame = 1; frame <= frames.count(); ++frame) {
        out.put(node.target - node.slope * max(node.framesLeft - frame, V(0)));
      }
      node.framesLeft = max(node.framesLeft - frames.count(), V(0));
    }
    stored = node;
  }

  void aim(const Frames<V>& frames) {
    target = select(started == 0, frames.steady(1), target);
    started = 1;
    const V wanted = frames.steady(0);
    const auto moved = wanted != target;
    if (!any(moved)) return;
    // A long ramp ends with a block, so that every block of it is one straight line.
    const double offset = frames.pass.clock % blockFrames;
    const V exact = nearest(frames.steady(2) * frames.config().sampleRate);
    const V length =
        select(exact < 2 * blockFrames, exact, nearest((exact + offset) * (1.0 / blockFrames)) * blockFrames - offset);
    slope = select(moved, (wanted - (target - slope * framesLeft)) / max(length, V(1)), slope);
    framesLeft = select(moved, length, framesLeft);
    target = wanted;
  }
};

inline std::vector<NodeType> describeSmoother() {
  return {{
      .name = "smoother",
      .inputs = {signal("target", 0, ""), signal("start", 0, ""), signal("seconds", 0, "")},
      .ending = NodeType::Ending::endless,
      .isInternal = true,
  }};
}

}  // namespace ringdown::RINGDOWN_ISA

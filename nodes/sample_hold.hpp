#pragma once

#include "node/node.hpp"

namespace ringdown::RINGDOWN_ISA {

template <Lanes V>
struct SampleHold : NodeDefaults<V> {
  struct Signals {
    V in, trigger;
  };

  V held, lastTrigger;

  MaskOf<V> rises(V trigger) const { return trigger > 0 && lastTrigger <= 0; }

  V tick(const Signals& x, None /*coefficients*/) {
    held = select(rises(x.trigger), x.in, held);
    lastTrigger = x.trigger;
    return held;
  }

  bool shortcut(None /*coefficients*/, const Frames<V>& frames) {
    if (frames.moves(1) || any(rises(frames.steady(1)))) return false;
    lastTrigger = frames.steady(1);
    frames.hold(held);
    return true;
  }
};

inline std::vector<NodeType> describeSampleHold() {
  return {{
      .name = "sample_hold",
      .summary = "Takes its input at each trigger and holds it until the next.",
      .details = "It is 0 until the first trigger. An `impulse` or any oscillator makes a clock for it.",
      .example = R"("trigger": 1)",
      .inputs = {audio("in", "What it samples.").readAtTrigger(),
                 signal("trigger", 0, "Samples on rising above 0.").required().inVoice("note.trigger")},
      .ending = NodeType::Ending::endless,
  }};
}

}  // namespace ringdown::RINGDOWN_ISA

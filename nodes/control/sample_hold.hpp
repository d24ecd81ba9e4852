#pragma once

#include "node/node.hpp"

namespace ringdown::RINGDOWN_ISA {

template <Lanes V>
struct SampleHold {
  static constexpr About about{
      .name = "sample_hold",
      .summary = "Takes its input at each trigger and holds it until the next.",
      .details = "It is 0 until the first trigger. An `impulse` or any oscillator makes a clock for it.",
      .example = R"("trigger": 1)",
      .ending = Ending::endless,
  };
  template <class T>
  struct Inputs {
    T in = audio("in", "What it samples.").readAtTrigger();
    T trigger = signal("trigger", 0, "Samples on rising above 0.").required().inVoice("note.trigger");
  };

  V held, lastTrigger;

  V tick(const Inputs<V>& x) {
    held = select(rises(lastTrigger, x.trigger), x.in, held);
    lastTrigger = x.trigger;
    return held;
  }
};

/// Between triggers the output is steady.
template <Lanes V>
struct FastPath<SampleHold<V>> {
  static bool runSteady(SampleHold<V>& node, None /*c*/, const Frames<SampleHold<V>>& frames) {
    if (frames.in.trigger.mayRise(node.lastTrigger)) return false;
    frames.hold(node.tick(frames.steady()));
    return true;
  }
};

}  // namespace ringdown::RINGDOWN_ISA

#pragma once

#include "node/node.hpp"

namespace ringdown::RINGDOWN_ISA {

template <Lanes V>
struct Counter {
  static constexpr About about{
      .name = "counter",
      .summary = "Counts triggers: 0 at the first, then one more at each, starting over at `steps`.",
      .details = "With select() it is a step sequencer, and with `%` it divides a clock.",
      .example = R"("trigger": "input", "steps": 5)",
      .range = notNegative,
      .ending = Ending::endless,
  };
  template <class T>
  struct Inputs {
    T trigger = signal("trigger", 0, "Counts on rising above 0.").required().inVoice("note.trigger");
    T steps = signal("steps", 8, "The count stays below this.").within({1, 1 << 24});
    T reset = signal("reset", 0, "A rising edge goes back to 0, and makes the next trigger the first again.");
  };

  V count, next, lastTrigger, lastReset;

  V tick(const Inputs<V>& x) {
    const auto resets = rises(lastReset, x.reset);
    const auto counts = rises(lastTrigger, x.trigger);
    next = select(resets || (counts && next >= x.steps), V(0), next);
    count = select(resets || counts, next, count);
    next = plusWhere(counts, next, V(1));
    lastTrigger = x.trigger;
    lastReset = x.reset;
    return count;
  }
};

/// Between edges the output is steady.
template <Lanes V>
struct FastPath<Counter<V>> {
  static bool runSteady(Counter<V>& node, None /*c*/, const Frames<Counter<V>>& frames) {
    if (frames.in.trigger.mayRise(node.lastTrigger) || frames.in.reset.mayRise(node.lastReset)) return false;
    frames.hold(node.tick(frames.steady()));
    return true;
  }
};

}  // namespace ringdown::RINGDOWN_ISA

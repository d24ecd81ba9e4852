#pragma once

#include "node/node.hpp"

namespace ringdown::RINGDOWN_ISA {

/// A function of the song position alone. With no state, it cannot drift, and an edit cannot move it.
template <Lanes V>
struct Clock {
  static constexpr About about{
      .name = "clock",
      .summary = "Ticks in time with the tempo.",
      .details =
          "The first tick is at position 0. `trigger` lasts one sample, `phase` rises from 0 to 1 through each step, "
          "and `step` counts from 0. While an outside clock is stopped, `trigger` and `gate` are 0.",
      .example = R"("every": 0.25)",
      .ending = Ending::endless,
  };
  template <class T>
  struct Inputs {
    T every = control("every", 0.25, "The length of a step.").in("beats").within({1.0 / 256, 1024});
    T steps = control("steps", 16, "Where `step` wraps to 0.").within({1, 65536});
    T swing =
        control("swing", 0, "Delays every second tick by this share of a step. 1/3 gives triplets.").within({0, 0.9});
    T length = control("length", 0.5, "The share of each step for which `gate` is 1.").within({0, 1});
  };
  template <class T>
  struct Outputs {
    T trigger = output("trigger", {0, 1}), gate = output("gate", {0, 1});
    T phase = output("phase", {0, 1}), step = output("step", {0, 65535});
  };
  using P = Precise<V>;
  /// Ticks since position 0, and the way to the next.
  struct Place {
    P ticks, phase;
  };

  /// floor(), for a value that is never exactly whole.
  static P wholePart(P x) { return nearest(x - 0.5); }

  static Place placeAt(double beats, const Inputs<P>& x) {
    const P steps = P(beats) / x.every + SongPosition::slack;
    const P pairs = wholePart(steps * 0.5);
    const P within = steps - 2 * pairs;
    const P second = wholePart(min(within / (1 + x.swing), P(1.5)));
    return {2 * pairs + second, (within - second * (1 + x.swing)) / (1 + x.swing - 2 * second * x.swing)};
  }

  static Outputs<V> outputsAt(const SongPosition& position, int frame, const Inputs<P>& x) {
    const Place now = placeAt(position.at(frame), x);
    const V running = position.isRunning ? 1 : 0;
    const V open = select(narrow(now.ticks - placeAt(position.joined, x).ticks) != 0, running, V(0));
    const P count = nearest(x.steps);
    return {select(narrow(now.ticks - placeAt(position.at(frame - 1), x).ticks) != 0, running, V(0)),
            select(narrow(now.phase - x.length) < 0, open, V(0)), narrow(now.phase),
            narrow(now.ticks - count * wholePart((now.ticks + 0.5) / count))};
  }

  static void process(const Frames<Clock>& frames) {
    const auto& out = frames.out;
    Writer<V> trigger = frames.writer(out.trigger), gate = frames.writer(out.gate);
    Writer<V> phase = frames.writer(out.phase), step = frames.writer(out.step);
    for (int frame = 0; frame < frames.count(); ++frame) {
      const Outputs<V> y = outputsAt(*frames.pass.position, frames.pass.begin + frame, frames.template at<P>(frame));
      trigger.put(y.trigger);
      gate.put(y.gate);
      phase.put(y.phase);
      step.put(y.step);
    }
  }
};

/// Between a tick and the gate's fall, only the phase moves.
template <Lanes V>
struct FastPath<Clock<V>> {
  static void process(const Frames<Clock<V>>& frames) {
    using Plain = Clock<V>;
    const SongPosition& position = *frames.pass.position;
    if (frames.controlsMove()) return Plain::process(frames);
    const auto x = frames.template steady<Precise<V>>();
    const auto first = Plain::outputsAt(position, frames.pass.begin, x);
    const auto ticksAt = [&](int frame) { return Plain::placeAt(position.at(frame), x).ticks; };
    const bool isCalm = all(narrow(ticksAt(frames.pass.end - 1) - ticksAt(frames.pass.begin - 1)) == 0) &&
                        all(first.trigger == 0) &&
                        all(first.gate == Plain::outputsAt(position, frames.pass.end - 1, x).gate);
    if (!isCalm) return Plain::process(frames);
    frames.hold(0, frames.out.trigger);
    frames.hold(first.gate, frames.out.gate);
    frames.hold(first.step, frames.out.step);
    if (!frames.isRead(frames.out.phase)) return;
    Writer<V> phase = frames.writer(frames.out.phase);
    for (int frame = frames.pass.begin; frame < frames.pass.end; ++frame)
      phase.put(narrow(Plain::placeAt(position.at(frame), x).phase));
  }
};

}  // namespace ringdown::RINGDOWN_ISA

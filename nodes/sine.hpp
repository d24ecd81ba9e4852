#pragma once

#include "dsp/phase.hpp"

#include "node/node.hpp"

namespace ringdown::RINGDOWN_ISA {

/// The resonator with R = 1. Its state is then only an angle, and keeping just that leaves no amplitude to drift.
template <Lanes V>
struct Sine : NodeDefaults<V> {
  struct Signals {
    V phase, feedback, reset;
  };
  struct Controls {
    V freq;
  };
  struct Coefficients {
    PhaseRate<V> rate;
    Complex<Precise<V>> pole;  ///< Only while the frequency is steady.
  };
  enum Input { phaseInput, feedbackInput, resetInput, freqInput };

  RisingEdge<V> edge;
  V last, second;
  Phase<V> angle;

  static Coefficients derive(const Controls& c, const Config& config) {
    return {PhaseRate<V>::of(c.freq * config.samplePeriod), {}};
  }

  static void refine(Coefficients& c, const Frames<V>& frames) {
    const Precise<V> turns = clamp(frames.precise(freqInput) * frames.config().samplePeriod, -0.5, 0.5);
    c.rate.refine(turns);
    c.pole = preciseUnit(turns);
  }

  V advance(V phaseRadians, const Coefficients& c) {
    const V turns = wrapTurns(fromSigned(angle.units) * (1 / unitsPerTurn) + phaseRadians * turnsPerRadian);
    angle.units += c.rate.step;
    return turns;
  }

  V remember(V output) {
    second = last;
    return last = output;
  }

  Pair<V> tick(const Signals& x, const Coefficients& c) {
    angle.units = edge.restarted(angle.units, c.rate.step, x.reset);
    // Only the last output is on the path from one sample to the next, so it is added last.
    const V depth = x.feedback * (0.5 * turnsPerRadian);
    const V turns = wrapTurns((advance(x.phase, c) + depth * second) + depth * last);
    return {remember(sinTurns(turns)) * c.rate.audible, cosTurns(turns) * c.rate.audible};
  }

  bool runsFree(const Frames<V>& frames) const {
    return !frames.anyMoves(feedbackInput, freqInput) && all(frames.steady(feedbackInput) == 0) &&
           edge.restsAt(frames.steady(resetInput));
  }

  bool isLean(const Frames<V>& frames) const { return !frames.uses(1) && runsFree(frames); }

  Pair<V> leanTick(const Signals& x, const Coefficients& c) {
    return {remember(sinTurns(advance(x.phase, c))) * c.rate.audible, 0};
  }

  /// Either part of the resonator's output obeys the two-pole recursion, which takes one multiplication.
  static void ringOn(Precise<V> now, Precise<V> next, const Coefficients& c, Writer<V> out, int count) {
    const Precise<V> twiceCosine = c.pole.re + c.pole.re;
    for (; count > 0; --count) {
      out.put(narrow(now));
      const Precise<V> later = twiceCosine * next - now;
      now = next;
      next = later;
    }
  }

  /// With nothing modulating it, it rings on from its angle, in double precision.
  bool shortcut(const Coefficients& c, const Frames<V>& frames) {
    if (frames.call.inLoop || frames.moves(phaseInput) || !runsFree(frames)) return false;
    const Precise<V> offset = clamp(frames.precise(phaseInput) * turnsPerRadian, -1e15, 1e15);
    const Complex<Precise<V>> now =
        preciseUnit(preciseFromSigned<V>(angle.units) * (1 / unitsPerTurn) + offset) * widen(c.rate.audible);
    const Complex<Precise<V>> next = now * c.pole;
    if (frames.uses(1)) ringOn(now.re, next.re, c, frames.writer(1), frames.count());
    const Writer<V> sine = frames.writer(0);
    ringOn(now.im, next.im, c, sine, frames.count());
    for (int frame = frames.count() < 2 ? 0 : frames.count() - 2; frame < frames.count(); ++frame)
      remember(load<V>(&sine.lane(frame, 0)));
    angle.units += c.rate.step * static_cast<std::uint32_t>(frames.count());
    return true;
  }

  void finish(const Coefficients& c, const Frames<V>& frames) { angle.settle(c.rate, frames.count()); }
};

inline std::vector<NodeType> describeSine() {
  return {{
      .name = "sine",
      .summary = "A sine and cosine oscillator: the resonator on the unit circle.",
      .details = "It starts at the sine's rising zero crossing.",
      .example = R"("freq": 440)",
      .inputs = {declare::oscillatorPhase(),
                 signal("feedback", 0, "Phase added per unit of the mean of its last two outputs.").in("rad"),
                 declare::oscillatorReset(), declare::oscillatorFreq()},
      .outputs = {{"sin", {-1, 1}}, {"cos", {-1, 1}}},
      .ending = NodeType::Ending::endless,
  }};
}

}  // namespace ringdown::RINGDOWN_ISA

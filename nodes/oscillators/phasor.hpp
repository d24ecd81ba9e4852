#pragma once

#include "nodes/oscillators/parts/oscillator_inputs.hpp"

namespace ringdown::RINGDOWN_ISA {

/// A straight ramp that rises through zero when an oscillator with the same inputs does. See compile/sync.hpp.
template <Lanes V>
struct Phasor {
  static constexpr About about{.name = "phasor", .ending = Ending::endless, .isInternal = true};
  template <class T>
  struct Inputs {
    T freq = freqInput, phase = phaseInput, reset = resetInput, width = widthInput;
    T lag = control("lag", 0, "The oscillator's Setup::lagFrames.").as(Meaning::lag);
  };
  struct Coefficients {
    PhaseRate<V> rate;
    V lagTurns;
  };

  RisingEdge<V> edge;
  Phase<V> angle;

  static V lagTurns(V hz, V lagFrames, Rate rate) { return clamp(hz * rate.period, -0.5, 0.5) * lagFrames; }

  static Coefficients derive(const Inputs<Precise<V>>& x, Rate rate) {
    return {PhaseRate<V>::exactly(x.freq, rate.period), lagTurns(narrow(x.freq), narrow(x.lag), rate)};
  }

  V tick(const Inputs<V>& x, const Coefficients& c) {
    edge.restart(angle, c.rate, x.reset);
    const V turns = wrapTurns(angle.turns() + x.phase * turnsPerRadian - c.lagTurns);
    angle.units += c.rate.step;
    // Run backwards, a wave rises where it would have fallen. A pulse whose width is 0 or 1 never rises.
    const V ramp = select(topBit(c.rate.step), wrapTurns(x.width - turns), turns);
    return select(x.width > 0 && x.width < 1, ramp, x.width - 0.5) * c.rate.audible;
  }

  void finish(const Coefficients& c, const Frames<Phasor>& frames) { angle.settle(c.rate, frames.count()); }
};

/// A moving frequency is rounded as the oscillator rounds it, which keeps the two in step.
template <Lanes V>
struct FastPath<Phasor<V>> {
  static typename Phasor<V>::Coefficients derive(const typename Phasor<V>::template Inputs<V>& x, Rate rate) {
    return {PhaseRate<V>::roughly(x.freq, rate.period), Phasor<V>::lagTurns(x.freq, x.lag, rate)};
  }
};

}  // namespace ringdown::RINGDOWN_ISA

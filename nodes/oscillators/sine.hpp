#pragma once

#include "dsp/resonator.hpp"
#include "nodes/oscillators/parts/oscillator_inputs.hpp"

namespace ringdown::RINGDOWN_ISA {

/// The complex one-pole on the unit circle, left to ring: y[n] = p y[n-1], with p = e^(j theta).
template <Lanes V>
struct Sine {
  static constexpr About about{
      .name = "sine",
      .summary = "A sine and cosine oscillator: the resonator on the unit circle.",
      .details = "It starts at the sine's rising zero crossing.",
      .example = R"("freq": 440)",
      .ending = Ending::endless,
  };
  template <class T>
  struct Inputs {
    T freq = freqInput;
    T phase = phaseInput;
    T feedback = signal("feedback", 0, "Phase added per unit of the mean of its last two outputs.")
                     .in("rad")
                     .as(Meaning::phaseFeedback);
    T reset = resetInput;
  };
  template <class T>
  struct Outputs {
    T sin = output("sin", {-1, 1}), cos = output("cos", {-1, 1});
  };
  using P = Precise<V>;
  struct Coefficients {
    PhaseRate<V> rate;
    Complex<P> p;
  };

  RisingEdge<V> edge;
  V last, second;
  Phase<V> angle;  ///< Counts the turns of y in whole numbers, which cannot drift.

  static Coefficients derive(const Inputs<P>& x, Rate rate) {
    return {PhaseRate<V>::exactly(x.freq, rate.period), preciseUnit(clamp(x.freq * rate.period, -0.5, 0.5))};
  }

  void run(const Frames<Sine>& /*frames*/, auto eachFrame) {
    // Rounding would let y creep off the circle and out of phase, so each block puts it back at the counted angle.
    ComplexOnePole<P> ring{angle.point()};
    eachFrame([&](const Inputs<V>& x, const Coefficients& c) {
      if (edge.restart(angle, c.rate, x.reset)) ring.y = angle.point();
      const V shift = x.phase + x.feedback * 0.5 * (last + second);
      const Complex<V> y = narrow(ring.y) * unit(shift * turnsPerRadian);
      ring.step(c.p);
      angle.units += c.rate.step;
      return Outputs<V>{remember(y.im) * c.rate.audible, y.re * c.rate.audible};
    });
  }

  V remember(V sine) {
    second = last;
    return last = sine;
  }

  void finish(const Coefficients& c, const Frames<Sine>& frames) { angle.settle(c.rate, frames.count()); }
};

}  // namespace ringdown::RINGDOWN_ISA

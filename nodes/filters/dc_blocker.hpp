#pragma once

#include "dsp/resonator.hpp"
#include "node/node.hpp"

namespace ringdown::RINGDOWN_ISA {

template <Lanes V>
struct DcBlocker {
  static constexpr About about{
      .name = "dc_blocker",
      .summary = "Removes a constant offset.",
      .details = "A zero at dc and a pole just inside it, with a gain of 1 at half the sample rate.",
      .sections = 1,
  };
  template <class T>
  struct Inputs {
    T in = audio();
    T freq = control("freq", 5, "Where it is 3 dB down.").in("Hz").within(notNegative);
  };
  using P = Precise<V>;
  struct Coefficients {
    P gain, share;
  };

  P offset;

  static Coefficients derive(const Inputs<P>& x, Rate rate) {
    const P pole = realPoleAt(x.freq, rate.period);
    return {(1.0 + pole) * 0.5, 1.0 - pole};
  }

  V tick(const Inputs<V>& x, const Coefficients& c) {
    const P swing = widen(x.in) - offset;
    offset = offset + c.share * swing;
    return narrow(c.gain * swing);
  }

  static LinearForm linearForm(const Coefficients& c) {
    return LinearForm::section({{c.gain, -c.gain}, {1, c.share - 1}});
  }
  static auto fallsSilent(const Inputs<Range>& x) { return silentIf(x.in.isPoint() && x.freq.max > 0); }
};

}  // namespace ringdown::RINGDOWN_ISA

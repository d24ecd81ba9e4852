#pragma once

#include "node/node.hpp"
#include "nodes/sections/parts/poles.hpp"

namespace ringdown::RINGDOWN_ISA {

template <Lanes V>
struct OnePole {
  static constexpr About about{
      .name = "one_pole",
      .summary = "One real pole: a 6 dB per octave low-pass or high-pass.",
      .details =
          "y[n] = b0 x[n] - a1 y[n-1]. With `freq` the pole is at exp(-2 pi freq / sample_rate), and the gain "
          "at dc is b0. A `freq` whose range reaches down to 0 stops at 0.1 Hz, so that the output drains.",
      .example = R"("freq": 800)",
      .sections = 1,
  };
  template <class T>
  struct Inputs {
    T in = audio();
    T b0 = control("b0", 1, "Gain of the input.");
    T a1 = control("a1", 0, "The pole is at -a1, within -1 to 1.");
    T freq = control("freq", 0, "Cutoff of a unity-gain low-pass, instead of `a1`.").in("Hz").optional();
  };
  struct Config {
    bool byFrequency;
    bool closes;  ///< At 0 Hz it would hold its last sample for ever, and its voice would never end.
  };
  using P = Precise<V>;
  struct Coefficients {
    P gain, pole;
  };

  P y;

  static Coefficients derive(const Inputs<P>& x, Rate rate, const Config& config) {
    if (!config.byFrequency) return {x.b0, clamp(-x.a1, -1, 1)};
    const P pole = realPoleAt(max(x.freq, P(config.closes ? 0.1 : 0)), rate.period);
    return {x.b0 * (1.0 - pole), pole};
  }

  V tick(const Inputs<V>& x, const Coefficients& c) { return narrow(y = c.gain * widen(x.in) + c.pole * y); }

  static LinearForm linearForm(const Coefficients& c) { return LinearForm::section({{c.gain}, {1, -c.pole}}); }

  static Config configure(NodeRequest& request, const Inputs<Cable>& x) {
    const bool byFrequency = request.secondForm({x.a1}, {x.freq});
    checkStable(request, x.a1, {.range = {0, 0}});
    request.setup.inputGainKey = byFrequency;
    return {byFrequency, x.freq.range.min <= 0 && x.freq.range.min > -unbounded && !x.freq.constant()};
  }
};

}  // namespace ringdown::RINGDOWN_ISA

#pragma once

#include "node/node.hpp"

namespace ringdown::RINGDOWN_ISA {

/// Four trapezoidal one-poles in a loop with no delay. Saturation only scales the feedback and never turns its phase,
/// so the oscillation stays at the cutoff. What saturates has been through the filter, so it hardly aliases.
template <Lanes V>
struct Ladder {
  static constexpr About about{
      .name = "ladder",
      .summary = "A 24 dB per octave low-pass whose resonance saturates, and can sing.",
      .details =
          "Above a resonance of 0.9, once anything has excited it, it oscillates at `freq`. A louder input "
          "squashes the resonance. Half of the bass that resonance takes away is made up.",
      .example = R"("freq": 1200, "resonance": 0.6)",
      .sections = 2,
  };
  template <class T>
  struct Inputs {
    T in = audio();
    T freq = control("freq", 0, "The cutoff, where the resonance lies.").in("Hz").required();
    T resonance = control("resonance", 0, "From 0 (none, and exactly linear) to 1.").within({0, 1});
  };
  struct Coefficients {
    V share, feedback, inputGain;
    V fromInput, fromPoles;  ///< The output, as the loop would settle without saturation.
  };
  static constexpr double selfOscillation = 0.9;

  V poles[4];

  static Coefficients derive(const Inputs<V>& x, Rate rate) {
    const auto [n, d] = tanHalfTurns(clamp(x.freq * rate.period, 0.1 * rate.period, 0.49));
    const V share = n / (n + d);
    const V feedback = x.resonance * (4 / selfOscillation);
    const V through = (share * share) * (share * share);
    const V settled = 1 / (1 + feedback * through);
    return {share, feedback, 1 + 0.5 * feedback, through * settled, (1 - share) * settled};
  }

  V tick(const Inputs<V>& x, const Coefficients& c) {
    const V in = x.in * c.inputGain;
    const V stored = (poles[0] * c.share + poles[1]) * (c.share * c.share) + (poles[2] * c.share + poles[3]);
    const V expected = c.fromInput * in + c.fromPoles * stored;
    V wave = in - c.feedback * expected / sqrt(1 + 0.5 * expected * expected);
    for (V& state : poles) {
      const V step = (wave - state) * c.share;
      wave = state + step;
      state = wave + step;
    }
    return wave;
  }

  static LinearForm linearForm(const Coefficients& c) {
    if (c.feedback > 0) return {};
    const Transfer pole{{c.share, c.share}, {1, 2 * c.share - 1}};
    return LinearForm::series({pole, pole, pole, pole});
  }

  static auto fallsSilent(const Inputs<Range>& x) { return endlessIf(x.resonance.min >= selfOscillation); }
};

}  // namespace ringdown::RINGDOWN_ISA

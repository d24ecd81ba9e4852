#pragma once

#include "node/node.hpp"

namespace ringdown::RINGDOWN_ISA {

/// Four trapezoidal one-poles in a loop with no delay. Saturation only scales the feedback and never turns its phase,
/// so the oscillation stays at the cutoff. What saturates has been through the filter, so it hardly aliases.
template <Lanes V>
struct Ladder : NodeDefaults<V> {
  struct Signals {
    V in;
  };
  struct Controls {
    V freq, resonance;
  };
  struct Coefficients {
    V share, feedback, inputGain;
    V fromInput, fromStages;  ///< The output, as the loop would settle without saturation.
  };
  static constexpr double singingResonance = 0.9;

  V stages[4];

  static Coefficients derive(const Controls& c, const Config& config) {
    const auto [n, d] = tanHalfTurns(clamp(c.freq * config.samplePeriod, 0.1 * config.samplePeriod, 0.49));
    const V share = n / (n + d);
    const V feedback = clamp(c.resonance, 0, 1) * (4 / singingResonance);
    const V through = (share * share) * (share * share);
    const V settled = 1 / (1 + feedback * through);
    return {share, feedback, 1 + 0.5 * feedback, through * settled, (1 - share) * settled};
  }

  V tick(const Signals& x, const Coefficients& c) {
    const V in = x.in * c.inputGain;
    const V stored = (stages[0] * c.share + stages[1]) * (c.share * c.share) + (stages[2] * c.share + stages[3]);
    const V expected = c.fromInput * in + c.fromStages * stored;
    V wave = in - c.feedback * expected / sqrt(1 + 0.5 * expected * expected);
    for (V& stage : stages) {
      const V step = (wave - stage) * c.share;
      wave = stage + step;
      stage = wave + step;
    }
    return wave;
  }
};

inline LinearForm ladderForm(const std::vector<double>& inputs, const Setup& setup) {
  const auto c = Ladder<double>::derive(controlsFrom<Ladder<double>>(inputs), setup.config());
  if (c.feedback > 0) return {};
  const Transfer stage{{c.share, c.share}, {1, 2 * c.share - 1}};
  return {{{LinearForm::input(0), LinearForm::inner(0), stage},
           {LinearForm::inner(0), LinearForm::inner(1), stage},
           {LinearForm::inner(1), LinearForm::inner(2), stage},
           {LinearForm::inner(2), LinearForm::output(0), stage}}};
}

inline std::vector<NodeType> describeLadder() {
  return {{
      .name = "ladder",
      .summary = "A 24 dB per octave low-pass whose resonance saturates, and can sing.",
      .details = "Above a resonance of 0.9, once anything has excited it, it oscillates at `freq`. A louder input "
                 "squashes the resonance. Half of the bass that resonance takes away is made up.",
      .example = R"("freq": 1200, "resonance": 0.6)",
      .inputs = {audio(), control("freq", 0, "The cutoff, where the resonance lies.").in("Hz").required(),
                 control("resonance", 0, "From 0 (none, and exactly linear) to 1.").within({0, 1})},
      .linearForm = ladderForm,
      .fallsSilent =
          [](const std::vector<Range>& inputs, const Setup&) {
            return inputs[2].min >= Ladder<double>::singingResonance ? std::optional(false) : std::nullopt;
          },
  }};
}

}  // namespace ringdown::RINGDOWN_ISA

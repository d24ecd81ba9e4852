#pragma once

#include <numbers>

#include "node/node.hpp"

namespace ringdown::RINGDOWN_ISA {

template <Lanes V>
struct Adsr {
  static constexpr About about{
      .name = "adsr",
      .summary = "An envelope from 0 to 1: attack, decay, sustain, release.",
      .details =
          "Each time is how long that stage lasts, from whatever level it starts at. The attack is a straight "
          "line. With `gate` 1 and `sustain` 0 it is a one-shot that ignores the key's release.",
      .example = R"("gate": 1, "attack": 0.01, "decay": 0.3, "sustain": 0)",
      .range = {0, 1},
      .ending = Ending::followsGate,
      .isEnvelope = true,
  };
  template <class T>
  struct Inputs {
    T gate = signal("gate", 0, "Open while above 0.").inVoice("note.gate").required().as(Meaning::gate);
    T trigger =
        signal("trigger", 0, "A rising edge restarts the attack from the present level, while the gate is open.")
            .inVoice("note.trigger");
    T attack = duration("attack", 0.005, "Time to rise to 1.");
    T decay = duration("decay", 0.1, "Time to fall to `sustain`.");
    T sustain = control("sustain", 1, "The level while the gate stays open.").within({0, 1}).as(Meaning::restingLevel);
    T release = duration("release", 0.1, "Time to fall to 0 once the gate closes.");
    T curve = control("curve", 5, "Time constants in a decay or release: 0 is straight, more falls sooner.")
                  .within({-20, 20});
  };
  struct Coefficients {
    V attackRate, decayRate, releaseRate;  ///< Shares of the stage per sample.
    V sustain;
    V octaves;     ///< The exponent that the curve reaches at the end of a stage.
    V normalizer;  ///< 1 / (2^octaves - 1)
  };
  /// Sustaining is a finished decay, and resting a finished release. The first two are also their stages' targets.
  static constexpr double releasing = 0, attacking = 1, decaying = 2;

  Precise<V> progress;  ///< From 0 to 1. A float would stall in a long stage.
  V stage, from, level, lastTrigger;

  static Coefficients derive(const Inputs<V>& x, Rate rate) {
    const auto perSample = [&](V seconds) { return 1 / clamp(seconds * rate.hz, 1, 1e12); };
    const V octaves = select(abs(x.curve) < 1e-6, V(1e-6), x.curve) * -std::numbers::log2e;
    return {perSample(x.attack), perSample(x.decay), perSample(x.release), x.sustain, octaves, 1 / exp2m1(octaves)};
  }

  V tick(const Inputs<V>& x, const Coefficients& c) {
    if (const auto lanes = changes(x); any(lanes)) enter(lanes, select(x.gate > 0, V(attacking), V(releasing)));
    lastTrigger = x.trigger;
    const V rate = rateOf(c);
    progress = min(progress + widen(rate), Precise<V>(1));
    const V share = narrow(progress);
    const auto finished = share >= 1 - rate * 0.5;
    level = select(finished, targetOf(c), levelAt(share, c));
    if (const auto peaked = finished && stage == attacking; any(peaked)) enter(peaked, decaying);
    return level;
  }

  MaskOf<V> changes(const Inputs<V>& x) const {
    const auto open = x.gate > 0;
    return (open && (stage == releasing || rises(lastTrigger, x.trigger))) || (!open && stage != releasing);
  }

  void enter(MaskOf<V> lanes, V newStage) {
    stage = select(lanes, newStage, stage);
    from = select(lanes, level, from);
    progress = progress * preciseFlag(!lanes);
  }

  V rateOf(const Coefficients& c) const {
    return select(stage == attacking, c.attackRate, select(stage == decaying, c.decayRate, c.releaseRate));
  }

  V targetOf(const Coefficients& c) const { return select(stage == decaying, c.sustain, stage); }

  V levelAt(V share, const Coefficients& c) const {
    const V shaped = select(stage == attacking, share, exp2m1(share * c.octaves) * c.normalizer);
    return from + (targetOf(c) - from) * shaped;
  }

  void finish(const Coefficients& /*c*/, const Frames<Adsr>& frames) const { frames.keepVoiceAlive(level != 0); }

  static auto fallsSilent(const Inputs<Range>& x) {
    return silentIf(x.gate.isPoint() && x.trigger.isPoint() && x.sustain.max <= 0);
  }
};

}  // namespace ringdown::RINGDOWN_ISA

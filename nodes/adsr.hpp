#pragma once

#include <numbers>

#include "node/node.hpp"

namespace ringdown::RINGDOWN_ISA {

template <Lanes V>
struct Adsr : NodeDefaults<V> {
  struct Signals {
    V gate, trigger;
  };
  struct Controls {
    V attack, decay, sustain, release, curve;
  };
  struct Coefficients {
    V attackRate, decayRate, releaseRate;  ///< Shares of the stage per sample.
    V sustain;
    V octaves;     ///< The exponent that the curve reaches at the end of a stage.
    V normalizer;  ///< 1 / (2^octaves - 1)
  };
  /// Sustaining is a finished decay, and resting a finished release.
  static constexpr double releasing = 0, attacking = 1, decaying = 2;
  static constexpr int preciseFields = 1;

  Precise<V> progress;  ///< From 0 to 1. A float would stall in a long stage.
  V stage, from, level, lastTrigger;

  static Coefficients derive(const Controls& c, const Config& config) {
    const auto rate = [&](V seconds) { return 1 / clamp(seconds * config.sampleRate, 1, 1e12); };
    const V curve = clamp(c.curve, -20, 20);
    const V octaves = select(abs(curve) < 1e-6, V(1e-6), curve) * -std::numbers::log2e;
    return {rate(c.attack), rate(c.decay), rate(c.release), clamp(c.sustain, 0, 1), octaves, 1 / exp2m1(octaves)};
  }

  V rateOf(const Coefficients& c) const {
    return select(stage == attacking, c.attackRate, select(stage == decaying, c.decayRate, c.releaseRate));
  }

  V targetOf(const Coefficients& c) const { return select(stage == decaying, c.sustain, stage); }

  V levelAt(V share, const Coefficients& c) const {
    const V shaped = select(stage == attacking, share, exp2m1(share * c.octaves) * c.normalizer);
    return from + (targetOf(c) - from) * shaped;
  }

  void enter(MaskOf<V> lanes, V newStage) {
    stage = select(lanes, newStage, stage);
    from = select(lanes, level, from);
    progress = progress * preciseFlag(!lanes);
  }

  MaskOf<V> changes(V gate, V trigger) const {
    const auto open = gate > 0;
    return (open && (stage == releasing || (trigger > 0 && lastTrigger <= 0))) || (!open && stage != releasing);
  }

  V tick(const Signals& x, const Coefficients& c) {
    if (const auto lanes = changes(x.gate, x.trigger); any(lanes))
      enter(lanes, select(x.gate > 0, V(attacking), V(releasing)));
    lastTrigger = x.trigger;
    const V rate = rateOf(c);
    progress = min(progress + widen(rate), Precise<V>(1));
    const V share = narrow(progress);
    const auto finished = share >= 1 - rate * 0.5;
    level = select(finished, targetOf(c), levelAt(share, c));
    if (const auto peaked = finished && stage == attacking; any(peaked)) enter(peaked, decaying);
    return level;
  }

  /// While no stage starts or ends, each step is a fixed multiple of the last.
  bool shortcut(const Coefficients& c, const Frames<V>& frames) {
    if (frames.anyMoves(0, 2) || any(changes(frames.steady(0), frames.steady(1)))) return false;
    const V rate = rateOf(c);
    const V share = narrow(progress);
    const auto holding = share >= 1 || (stage == releasing && from == 0);
    if (any(!holding && share + rate * (frames.count() + 1) >= 1)) return false;
    lastTrigger = frames.steady(1);
    progress = min(progress + widen(rate) * frames.count(), Precise<V>(1));
    if (all(holding)) {
      frames.hold(level = targetOf(c));
      return true;
    }
    const V growth = select(stage == attacking, V(0), exp2m1(rate * c.octaves));
    const V slope = select(stage == attacking, rate, exp2(share * c.octaves) * growth * c.normalizer);
    const V origin = select(holding, targetOf(c), levelAt(share, c));
    const V ratio = growth + 1;
    V step = select(holding, V(0), slope * (targetOf(c) - from));
    V travelled = 0;
    Writer<V> out = frames.writer();
    for (int frame = frames.count(); frame > 0; --frame) {
      travelled += step;
      step *= ratio;
      out.put(level = origin + travelled);
    }
    return true;
  }

  void finish(const Coefficients& /*last*/, const Frames<V>& frames) const {
    store(frames.pass.busy, select(level != 0, V(1), load<V>(frames.pass.busy)));
  }
};

inline std::vector<NodeType> describeAdsr() {
  const auto time = [](std::string_view name, double seconds, std::string_view help) {
    return control(name, seconds, help).in("s").within(notNegative);
  };
  return {{
      .name = "adsr",
      .summary = "An envelope from 0 to 1: attack, decay, sustain, release.",
      .details = "Each time is how long that stage lasts, from whatever level it starts at. The attack is a straight "
                 "line. With `gate` 1 and `sustain` 0 it is a one-shot that ignores the key's release.",
      .example = R"("gate": 1, "attack": 0.01, "decay": 0.3, "sustain": 0)",
      .inputs = {signal("gate", 0, "Open while above 0.").inVoice("note.gate").required(),
                 signal("trigger", 0,
                        "A rising edge restarts the attack from the present level, while the gate is open.")
                     .inVoice("note.trigger"),
                 time("attack", 0.005, "Time to rise to 1."), time("decay", 0.1, "Time to fall to `sustain`."),
                 control("sustain", 1, "The level while the gate stays open.").within({0, 1}),
                 time("release", 0.1, "Time to fall to 0 once the gate closes."),
                 control("curve", 5, "Time constants in a decay or release: 0 is straight, more falls sooner.")
                     .within({-20, 20})},
      .outputs = {{"out", {0, 1}}},
      .ending = NodeType::Ending::followsGate,
      .isEnvelope = true,
      .fallsSilent =
          [](const std::vector<Range>& inputs, const Setup&) {
            const bool oneShot = inputs[0].min == inputs[0].max && inputs[1].min == inputs[1].max && inputs[4].max <= 0;
            return oneShot ? std::optional(true) : std::nullopt;
          },
  }};
}

}  // namespace ringdown::RINGDOWN_ISA

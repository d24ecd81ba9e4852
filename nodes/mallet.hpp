#pragma once

#include <numbers>

#include "node/node.hpp"

namespace ringdown::RINGDOWN_ISA {

/// The pulse t^2 exp(-t / tau), whose spectrum has no nulls. A strike drains through three stores, each passing on a
/// fixed share of what it holds, so the output sums to the strength even when strikes overlap.
template <Lanes V>
struct Mallet : NodeDefaults<V> {
  struct Signals {
    V trigger, strength, hardness;
  };
  struct Coefficients {
    V softestRate;
  };
  static constexpr double softestHz = 125;
  static constexpr double octaves = 6;
  /// After this many time constants, a hundred-millionth of the strike is left.
  static constexpr double lifetime = 24;

  V stores[3], heldOver;
  V rate, share, nowShare, lifeLeft, lastTrigger;

  static Coefficients derive(None /*controls*/, const Config& config) {
    return {2 * pi * softestHz * config.samplePeriod};
  }

  void strike(MaskOf<V> lanes, const Signals& x, const Coefficients& c) {
    stores[0] += select(lanes, x.strength, V(0));
    rate = select(lanes, c.softestRate * exp2(clamp(x.hardness, 0, 1) * octaves), rate);
    share = -exp2m1(rate * -std::numbers::log2e);
    nowShare = 1 / (2 - share);
    lifeLeft = select(lanes, lifetime + 2 * rate, lifeLeft);
  }

  V tick(const Signals& x, const Coefficients& c) {
    if (const auto lanes = x.trigger > 0 && lastTrigger <= 0; any(lanes)) strike(lanes, x, c);
    lastTrigger = x.trigger;
    lifeLeft = max(lifeLeft - rate, V(0));
    V flow = 0;
    for (V& store : stores) {
      const V held = select(lifeLeft > 0, store + flow, V(0));
      flow = held * share;
      store = held - flow;
    }
    // This zero makes the samples those of the continuous pulse, so that its spectrum is the same at every rate.
    const V out = flow * nowShare + heldOver;
    heldOver = flow - flow * nowShare;
    return out;
  }

  bool shortcut(const Coefficients& /*c*/, const Frames<V>& frames) {
    if (frames.moves(0) || any(lifeLeft > 0 || (frames.steady(0) > 0 && lastTrigger <= 0))) return false;
    lastTrigger = frames.steady(0);
    frames.hold(0);
    return true;
  }
};

inline std::vector<NodeType> describeMallet() {
  return {{
      .name = "mallet",
      .summary = "A strike: a short, smooth pulse whose samples sum to `strength`.",
      .details = "Its spectrum is flat up to a corner and then falls by 18 dB per octave, with no nulls. The corner "
                 "(9 dB down) is at 125 Hz * 64^hardness, so adding note.key / 72 to `hardness` makes it follow the "
                 "keys. Outside a voice it strikes once at the start unless it has a `trigger`.",
      .example = R"("hardness": 0.7)",
      .inputs = {signal("trigger", 1, "Strikes on rising above 0.").inVoice("note.trigger"),
                 signal("strength", 1, "The sum of the pulse's samples, read at the strike.").readAtTrigger(),
                 signal("hardness", 0.5, "From 0 (soft felt) to 1 (metal), read at the strike.")
                     .within({0, 1})
                     .readAtTrigger()},
      .ending = NodeType::Ending::followsGate,
      .fallsSilent = [](const std::vector<Range>& inputs,
                        const Setup&) { return inputs[0].min == inputs[0].max ? std::optional(true) : std::nullopt; },
  }};
}

}  // namespace ringdown::RINGDOWN_ISA

#pragma once

#include <numbers>

#include "node/node.hpp"

namespace ringdown::RINGDOWN_ISA {

/// The pulse t^2 exp(-t / tau), whose spectrum has no nulls. A strike drains through three one-poles, each passing on
/// a fixed share of what it holds, so the output sums to the strength even when strikes overlap.
template <Lanes V>
struct Mallet {
  static constexpr About about{
      .name = "mallet",
      .summary = "A strike: a short, smooth pulse whose samples sum to `strength`.",
      .details =
          "Its spectrum is flat up to a corner and then falls by 18 dB per octave, with no nulls. The corner "
          "(9 dB down) is at 125 Hz * 64^hardness, so adding note.key / 72 to `hardness` makes it follow the "
          "keys. Outside a voice it strikes once at the start unless it has a `trigger`.",
      .example = R"("hardness": 0.7)",
      .ending = Ending::followsGate,
  };
  template <class T>
  struct Inputs {
    T trigger = signal("trigger", 1, "Strikes on rising above 0.").inVoice("note.trigger").as(Meaning::gate);
    T strength = signal("strength", 1, "The sum of the pulse's samples, read at the strike.").readAtTrigger();
    T hardness =
        signal("hardness", 0.5, "From 0 (soft felt) to 1 (metal), read at the strike.").within({0, 1}).readAtTrigger();
  };
  static constexpr double softestHz = 125;
  static constexpr double octaves = 6;
  /// After this many time constants, a hundred-millionth of the strike is left.
  static constexpr double lifetime = 24;

  V stores[3], heldOver;
  V nepers, share, nowShare, lifeLeft, lastTrigger;

  static V derive(const Inputs<V>& /*x*/, Rate rate) { return 2 * pi * softestHz * rate.period; }

  V tick(const Inputs<V>& x, V softestNepers) {
    if (const auto lanes = rises(lastTrigger, x.trigger); any(lanes)) strike(lanes, x, softestNepers);
    lastTrigger = x.trigger;
    lifeLeft = max(lifeLeft - nepers, V(0));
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

  void strike(MaskOf<V> lanes, const Inputs<V>& x, V softestNepers) {
    stores[0] += select(lanes, x.strength, V(0));
    nepers = select(lanes, softestNepers * exp2(x.hardness * octaves), nepers);
    share = -exp2m1(nepers * -std::numbers::log2e);
    nowShare = 1 / (2 - share);
    lifeLeft = select(lanes, lifetime + 2 * nepers, lifeLeft);
  }

  static auto fallsSilent(const Inputs<Range>& x) { return silentIf(x.trigger.isPoint()); }
};

/// Between strikes the output is a steady zero.
template <Lanes V>
struct FastPath<Mallet<V>> {
  static bool runSteady(Mallet<V>& node, V /*softestNepers*/, const Frames<Mallet<V>>& frames) {
    if (frames.in.trigger.mayRise(node.lastTrigger) || any(node.lifeLeft > 0)) return false;
    node.lastTrigger = frames.in.trigger.steady();
    frames.hold(0);
    return true;
  }
};

}  // namespace ringdown::RINGDOWN_ISA

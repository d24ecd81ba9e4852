#pragma once

#include "dsp/phase.hpp"
#include "node/node.hpp"

namespace ringdown::RINGDOWN_ISA {

template <Lanes V>
struct Impulse : NodeDefaults<V> {
  struct Controls {
    V freq;
  };

  V started;
  Phase<V> angle;

  static PhaseRate<V> derive(const Controls& c, const Config& config) {
    return PhaseRate<V>::of(abs(c.freq) * config.samplePeriod);
  }

  static void refine(PhaseRate<V>& rate, const Frames<V>& frames) {
    rate.refine(abs(frames.precise(0)) * frames.config().samplePeriod);
  }

  V tick(None /*signals*/, const PhaseRate<V>& rate) {
    const auto first = started == 0;
    const Bits<V> before = angle.units;
    // Starting half a step ahead puts each impulse on the sample nearest to its true time.
    angle.units = selectBits(first, rate.step >> 1, before + rate.step);
    started = 1;
    return select((first || passedZero(before, angle.units)) && rate.audible > 0, V(1), V(0));
  }

  bool shortcut(const PhaseRate<V>& rate, const Frames<V>& frames) const {
    if (any(started == 0 || fromSigned(rate.step) != 0)) return false;
    frames.hold(0);
    return true;
  }

  void finish(const PhaseRate<V>& rate, const Frames<V>& frames) {
    // A correction must not carry the angle back across zero, or forward past it unseen.
    Phase<V> settled = angle;
    settled.settle(rate, frames.count());
    const auto crossed = passedZero(angle.units, settled.units);
    angle = {select(crossed, angle.carried + rate.leftover * frames.count(), settled.carried),
             selectBits(crossed, angle.units, settled.units)};
  }
};

inline std::vector<NodeType> describeImpulse() {
  return {{
      .name = "impulse",
      .summary = "Single samples of 1: once at the start, and then at a rate.",
      .details = "Each falls on the nearest sample, so it is a clock or a strike and not a band-limited tone.",
      .example = R"("freq": 4)",
      .inputs = {control("freq", 0, "Impulses per second; 0 gives only the first.").in("Hz")},
      .outputs = {{"out", {0, 1}}},
      .ending = NodeType::Ending::followsGate,
  }};
}

}  // namespace ringdown::RINGDOWN_ISA

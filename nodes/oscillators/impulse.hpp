#pragma once

#include "dsp/phase.hpp"
#include "node/node.hpp"

namespace ringdown::RINGDOWN_ISA {

template <Lanes V>
struct Impulse {
  static constexpr About about{
      .name = "impulse",
      .summary = "Single samples of 1: once at the start, and then at a rate.",
      .details = "Each falls on the nearest sample, so it is a clock or a strike and not a band-limited tone.",
      .example = R"("freq": 4)",
      .range = {0, 1},
      .ending = Ending::followsGate,
  };
  template <class T>
  struct Inputs {
    T freq = control("freq", 0, "Impulses per second; 0 gives only the first.").in("Hz").as(Meaning::gate);
  };

  V started;
  Phase<V> angle;

  static PhaseRate<V> derive(const Inputs<Precise<V>>& x, Rate rate) {
    return PhaseRate<V>::exactly(abs(x.freq), rate.period);
  }

  V tick(const Inputs<V>& /*x*/, const PhaseRate<V>& rate) {
    const auto first = started == 0;
    const Bits<V> before = angle.units;
    // Starting half a step ahead puts each impulse on the sample nearest to its true time.
    angle.units = selectBits(first, rate.step >> 1, before + rate.step);
    started = 1;
    return select((first || passedZero(before, angle.units)) && rate.audible > 0, V(1), V(0));
  }

  void finish(const PhaseRate<V>& rate, const Frames<Impulse>& frames) {
    // A correction that crossed zero would repeat an impulse or skip one, so it waits for the next block.
    Phase<V> settled = angle;
    settled.settle(rate, frames.count());
    const auto crossed = passedZero(angle.units, settled.units);
    angle = {select(crossed, angle.carried + rate.leftover * frames.count(), settled.carried),
             selectBits(crossed, angle.units, settled.units)};
  }
};

template <Lanes V>
struct FastPath<Impulse<V>> {
  static PhaseRate<V> derive(const typename Impulse<V>::template Inputs<V>& x, Rate rate) {
    return PhaseRate<V>::roughly(abs(x.freq), rate.period);
  }

  /// Between impulses the output is a steady zero.
  static bool runSteady(Impulse<V>& node, const PhaseRate<V>& rate, const Frames<Impulse<V>>& frames) {
    const V reached = fromSigned(node.angle.units >> 1) * 2 + fromSigned(rate.step) * frames.count();
    if (any(node.started == 0 || (reached > 0.99999 * unitsPerTurn && fromSigned(rate.step) != 0))) return false;
    node.angle.units += rate.step * static_cast<std::uint32_t>(frames.count());
    frames.hold(0);
    return true;
  }
};

}  // namespace ringdown::RINGDOWN_ISA

#pragma once

#include "dsp/edge_filter.hpp"
#include "dsp/phase.hpp"
#include "node/node.hpp"

namespace ringdown::RINGDOWN_ISA {

/// A straight ramp that rises through zero when an oscillator with the same inputs and setup does.
template <Lanes V>
struct Phasor : NodeDefaults<V> {
  struct Signals {
    V phase, reset, width;
  };
  struct Controls {
    V freq;
  };
  struct Coefficients {
    PhaseRate<V> rate;
    V lagTurns;
  };

  RisingEdge<V> edge;
  Phase<V> angle;

  static Coefficients derive(const Controls& c, const Config& config) {
    const V turns = clamp(c.freq * config.samplePeriod, -0.5, 0.5);
    // A band-limited oscillator has a table, and is late by its filter's lag. A sine has neither.
    return {PhaseRate<V>::of(turns), config.table == nullptr ? V(0) : turns * config.table[EdgeFilterLayout::lag]};
  }

  static void refine(Coefficients& c, const Frames<V>& frames) {
    c.rate.refine(frames.precise(3) * frames.config().samplePeriod);
  }

  V tick(const Signals& x, const Coefficients& c) {
    const Bits<V> units = edge.restarted(angle.units, c.rate.step, x.reset);
    angle.units = units + c.rate.step;
    const V turns = wrapTurns(fromSigned(units) * (1 / unitsPerTurn) + x.phase * turnsPerRadian - c.lagTurns);
    // Run backwards, a wave rises where it would have fallen. A pulse of no width, or all, never does.
    const V ramp = select(topBit(c.rate.step), wrapTurns(x.width - turns), turns);
    return select(x.width > 0 && x.width < 1, ramp, x.width - 0.5) * c.rate.audible;
  }

  void finish(const Coefficients& c, const Frames<V>& frames) { angle.settle(c.rate, frames.count()); }
};

inline std::vector<NodeType> describePhasor() {
  return {{
      .name = "phasor",
      .inputs = {declare::oscillatorPhase(), declare::oscillatorReset(), signal("width", 0.5, ""),
                 declare::oscillatorFreq()},
      .ending = NodeType::Ending::endless,
      .isInternal = true,
  }};
}

}  // namespace ringdown::RINGDOWN_ISA

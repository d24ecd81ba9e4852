#pragma once

#include "node/whole_block.hpp"
#include "nodes/oscillators/sine.hpp"

namespace ringdown::RINGDOWN_ISA {

template <Lanes V>
struct FastPath<Sine<V>> {
  using Node = Sine<V>;
  using Coefficients = typename Node::Coefficients;

  static bool runsFree(const Node& node, const Frames<Node>& frames) {
    return frames.in.feedback.restsAt(0) && !frames.in.reset.moves() && node.edge.restsAt(frames.in.reset.steady());
  }

  /// How far the resonator has turned at each frame of a block.
  struct Turns {
    Complex<Floats> at[blockVectors<V>];
    PhaseRate<V> rate;
    /// Where the next block starts, if it finds this angle and phase. That saves a sine and a cosine.
    Complex<Precise<V>> next, byBlock;
    V nextPhase;
    Bits<V> nextUnits;
    int blocksLeft;
  };

  /// Rounding would let it creep, so now and then it is put back at the counted angle.
  static Complex<V> takeStart(const Node& node, Turns& c, Port<V> phase) {
    if (c.blocksLeft-- == 0 || any(phase.steady() != c.nextPhase || fromSigned(node.angle.units - c.nextUnits) != 0)) {
      c.next = node.angle.point(turnsOf(phase.precise())) * widen(c.rate.audible);
      c.nextPhase = phase.steady();
      c.blocksLeft = 64;
    }
    const Complex<V> start = narrow(c.next);
    c.next = c.next * c.byBlock;
    return start;
  }

  static Turns prepare(const Coefficients& c) {
    Turns turns{};
    turns.rate = c.rate;
    ComplexOnePole<Doubles> ring{{1, 0}};
    Complex<Doubles> stride{c.p.re, c.p.im};
    if constexpr (isSingle<V>) {
      const double step = (fromSigned(c.rate.step) + c.rate.leftover) * (1 / unitsPerTurn);
      const Complex<double> far = preciseUnit(laneCount * step);
      ring.y = preciseUnit(widen(fromSigned(laneNumbers())) * step);
      stride = {far.re, far.im};
    }
#pragma GCC unroll 1
    for (int i = 0; i < blockVectors<V>; ++i, ring.step(stride)) turns.at[i] = narrow(ring.y);
    if constexpr (isSingle<V>) {
      turns.byBlock = {ring.y.re.low[0], ring.y.im.low[0]};
    } else {
      turns.byBlock = ring.y;
    }
    return turns;
  }

  /// With nothing modulating it, each frame is the first one turned. A single sine whose phase alone is modulated also
  /// has its frames across the lanes.
  static bool runSteadyBlock(Node& node, Turns& c, const Frames<Node>& frames) {
    const bool hasCosine = frames.isRead(frames.out.cos);
    if (!runsFree(node, frames) || (frames.in.phase.moves() && (hasCosine || !isSingle<V>))) return false;
    const Writer<V> written = frames.writer(frames.out.sin);
    Writer<Floats> sine{written.at};
    if (!frames.in.phase.moves()) {
      const Complex<V> start = takeStart(node, c, frames.in.phase);
      const Complex<Floats> first{start.re, start.im};
#pragma GCC unroll 4
      for (const Complex<Floats>& turn : c.at) sine.put((first * turn).im);
      if (hasCosine) {
        Writer<Floats> cosine = vectorWriter(frames, frames.out.cos);
#pragma GCC unroll 1
        for (const Complex<Floats>& turn : c.at) cosine.put((first * turn).re);
      }
    } else if constexpr (isSingle<V>) {
      Phase<Floats> angle{0, laneNumbers() * c.rate.step + node.angle.units};
      Reader<Floats> radians = vectorsOf(frames.in.phase);
#pragma GCC unroll 1
      for (int i = 0; i < blockVectors<V>; ++i, angle.units += laneCount * c.rate.step)
        sine.put(sinTurns(wrapTurns(angle.turns() + radians.next() * turnsPerRadian)) * c.rate.audible);
    }
    for (int frame = blockFrames - 2; frame < blockFrames; ++frame) node.remember(load<V>(&written.lane(frame, 0)));
    node.angle.units += c.rate.step * std::uint32_t{blockFrames};
    node.angle.settle(c.rate, blockFrames);
    if (!frames.in.phase.moves()) c.nextUnits = node.angle.units;
    return true;
  }

  /// Under modulation, each frame would need a new pole or a new turn of phase, and either costs a sine and a cosine.
  /// So it takes the sine of the counted angle directly, as a phase accumulator.
  static Coefficients derive(const typename Node::template Inputs<V>& x, Rate rate) {
    return {PhaseRate<V>::roughly(x.freq, rate.period), {}};
  }

  static void run(Node& node, const Frames<Node>& frames, auto eachFrame) {
    using Outputs = typename Node::template Outputs<V>;
    const auto advance = [&](V radians, const Coefficients& c) {
      const V turns = wrapTurns(node.angle.turns() + radians * turnsPerRadian);
      node.angle.units += c.rate.step;
      return turns;
    };
    const bool hasCosine = frames.isRead(frames.out.cos);
    if (!hasCosine && runsFree(node, frames)) {
      return eachFrame([&](const auto& x, const Coefficients& c) {
        return Outputs{node.remember(sinTurns(advance(x.phase, c))) * c.rate.audible, 0};
      });
    }
    eachFrame([&](const auto& x, const Coefficients& c) {
      node.edge.restart(node.angle, c.rate, x.reset);
      // Only the last output is on the path from one sample to the next, so it is added last.
      const V depth = x.feedback * (0.5 * turnsPerRadian);
      const V turns = wrapTurns((advance(x.phase, c) + depth * node.second) + depth * node.last);
      return Outputs{node.remember(sinTurns(turns)) * c.rate.audible,
                     hasCosine ? cosTurns(turns) * c.rate.audible : V(0)};
    });
  }
};

}  // namespace ringdown::RINGDOWN_ISA

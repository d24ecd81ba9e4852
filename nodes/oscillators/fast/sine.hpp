#pragma once

#include "node/whole_block.hpp"
#include "nodes/oscillators/sine.hpp"

namespace ringdown::RINGDOWN_ISA {

template <Lanes V>
struct FastPath<Sine<V>> {
  using Node = Sine<V>;
  using Coefficients = typename Node::Coefficients;
  using P = Precise<V>;

  static bool runsFree(const Node& node, const Frames<Node>& frames) {
    return frames.in.feedback.restsAt(0) && !frames.in.reset.moves() && node.edge.restsAt(frames.in.reset.steady());
  }

  /// A single sine has its frames across the lanes.
  struct Turns {
    Complex<Doubles> byLane;
    Complex<double> byVector;
    PhaseRate<double> rate;
  };

  static Turns prepare(const Coefficients& c) requires isSingle<V> {
    const double turns = (fromSigned(c.rate.step) + c.rate.leftover) * (1 / unitsPerTurn);
    return {preciseUnit(widen(fromSigned(laneNumbers())) * turns), preciseUnit(laneCount * turns), c.rate};
  }

  static bool runSteadyBlock(Node& node, const Turns& c, const Frames<Node>& frames) requires isSingle<V> {
    if (frames.in.phase.moves() || !runsFree(node, frames)) return false;
    Complex<double> first = node.angle.point(turnsOf(frames.in.phase.precise())) * c.rate.audible;
    const bool hasCosine = frames.isRead(frames.out.cos);
    Writer<Floats> cosine = vectorWriter(frames, frames.out.cos);
    Writer<Floats> sine = vectorWriter(frames, frames.out.sin);
    for (int i = 0; i < blockVectors<V>; ++i, first = first * c.byVector) {
      const Complex<Doubles> y = c.byLane * Complex<Doubles>{first.re, first.im};
      if (hasCosine) cosine.put(narrow(y.re));
      sine.put(narrow(y.im));
    }
    node.second = sine.at[-2];
    node.last = sine.at[-1];
    node.angle.units += c.rate.step * blockFrames;
    node.angle.settle(c.rate, blockFrames);
    return true;
  }

  /// With nothing modulating it, the phase is turned in once and the resonator's state is the output.
  static bool runSteady(Node& node, const Coefficients& c, const Frames<Node>& frames) {
    if (frames.call.inLoop || frames.in.phase.moves() || !runsFree(node, frames)) return false;
    const int count = frames.count();
    ComplexOnePole<P> ring{node.angle.point(turnsOf(frames.in.phase.precise())) * widen(c.rate.audible)};
    const Writer<V> written = frames.writer(frames.out.sin);
    Writer<V> sine = written;
    if (frames.isRead(frames.out.cos)) {
      Writer<V> cosine = frames.writer(frames.out.cos);
      for (int left = count; left > 0; --left, ring.step(c.p)) {
        sine.put(narrow(ring.y.im));
        cosine.put(narrow(ring.y.re));
      }
    } else {
      // One part of y alone obeys y[n+1] = 2 cos(theta) y[n] - y[n-1], which takes one multiplication.
      const P twiceCosine = c.p.re + c.p.re;
      P now = ring.y.im;
      P next = ring.step(c.p).im;
      for (int left = count; left > 0; --left) {
        sine.put(narrow(now));
        const P later = twiceCosine * next - now;
        now = next;
        next = later;
      }
    }
    for (int frame = count < 2 ? 0 : count - 2; frame < count; ++frame) node.remember(load<V>(&written.lane(frame, 0)));
    node.angle.units += c.rate.step * static_cast<std::uint32_t>(count);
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
    if (!frames.isRead(frames.out.cos) && runsFree(node, frames)) {
      return eachFrame([&](const auto& x, const Coefficients& c) {
        return Outputs{node.remember(sinTurns(advance(x.phase, c))) * c.rate.audible, 0};
      });
    }
    eachFrame([&](const auto& x, const Coefficients& c) {
      node.edge.restart(node.angle, c.rate, x.reset);
      // Only the last output is on the path from one sample to the next, so it is added last.
      const V depth = x.feedback * (0.5 * turnsPerRadian);
      const V turns = wrapTurns((advance(x.phase, c) + depth * node.second) + depth * node.last);
      return Outputs{node.remember(sinTurns(turns)) * c.rate.audible, cosTurns(turns) * c.rate.audible};
    });
  }
};

}  // namespace ringdown::RINGDOWN_ISA

#pragma once

#include "nodes/oscillators/parts/wave.hpp"

namespace ringdown::RINGDOWN_ISA {

/// Only the real parts of the one-poles are heard. As two-pole recursions, those take half of the multiplications.
template <Lanes V>
struct TwoPoleBank {
  using Filter = EdgeFilter<Scalar<V>>;

  V states[edgeStates];

  static const auto& formIn(const Filter& filter) { return filter.twoPoles; }

  TwoPoleBank(const OnePoleBank<V>& bank, const Filter& filter) {
    const Scalar<V>* poles = filter.onePoles.feedback;
    for (int i = 0; i < edgePairs; ++i) {
      states[2 * i] = bank.rings[i].y.re;
      states[2 * i + 1] = -(bank.rings[i].y.re * poles[2 * i] + bank.rings[i].y.im * poles[2 * i + 1]);
    }
    states[2 * edgePairs] = bank.real;
  }

  void returnTo(OnePoleBank<V>& bank, const Filter& filter) const {
    const Scalar<V>* poles = filter.onePoles.feedback;
    for (int i = 0; i < edgePairs; ++i)
      bank.rings[i].y = {states[2 * i], -(states[2 * i] * poles[2 * i] + states[2 * i + 1]) * filter.inverseIm[i]};
    bank.real = states[2 * edgePairs];
  }

  void step(const Scalar<V>* feedback) {
    for (int i = 0; i < 2 * edgePairs; i += 2) {
      const V out = states[i];
      states[i] = out * feedback[i] + states[i + 1];
      states[i + 1] = out * feedback[i + 1];
    }
    states[2 * edgePairs] *= feedback[2 * edgePairs];
  }

  void add(const Strike<V>& strike) {
    for (int i = 0; i < edgeStates; ++i) states[i] += strike.at[i];
  }

  void addWhere(MaskOf<V> lanes, const Strike<V>& strike) {
    for (int i = 0; i < edgeStates; ++i) states[i] = plusWhere(lanes, states[i], strike.at[i]);
  }

  V sum() const { return (states[0] + states[2]) + (states[4] + states[6]) + states[8]; }
};

/// For a wave that runs free, with neither its phase modulated nor hard sync.
template <Lanes V, class Shape>
struct FastPath<Wave<V, Shape>> {
  using Node = Wave<V, Shape>;
  using Coefficients = typename Node::Coefficients;

  static bool runsFree(const Node& node, const Frames<Node>& frames) {
    return frames.in.phase.restsAt(node.lastPhase) && !frames.in.reset.moves() &&
           node.edge.restsAt(frames.in.reset.steady()) && all(node.started != 0);
  }

  static Coefficients derive(const typename Node::template Inputs<V>& x, Rate rate, const EdgeFilters& filters) {
    return {PhaseRate<V>::roughly(x.freq, rate.period), Node::filterIn(filters)};
  }

  static bool run(Node& node, const Frames<Node>& frames, auto eachFrame) {
    if (!runsFree(node, frames)) return false;
    const auto& filter = *Node::filterIn(frames.config());
    TwoPoleBank<V> bank(node.rings, filter);
    eachFrame([&](const auto& x, const Coefficients& c) {
      const V speed = fromSigned(c.rate.step) * (1 / unitsPerTurn);
      node.ringOn(bank, speed, c);
      node.travel(bank, node.angle.units += c.rate.step, Node::widthOf(x), speed, 1, 0, c);
      return node.sample(bank, speed, c);
    });
    bank.returnTo(node.rings, filter);
    return true;
  }

  /// Among many voices some lane meets an edge on most samples. So look ahead over a stretch in which each can meet
  /// each edge only once, and work out all of those together.
  static bool runSteady(Node& node, const Coefficients& c, const Frames<Node>& frames) {
    if (Node::isSaw && any(Node::isSlow(fromSigned(c.rate.step) * (1 / unitsPerTurn), c))) return false;
    if constexpr (!isSingle<V>) {
      if (!runsFree(node, frames)) return false;
      if constexpr (Node::hasWidth) {
        if (frames.in.width.moves() || any(fromSigned(Node::widthOf(frames.steady()) - node.lastWidth) != 0))
          return false;
      }
      const int stretch = shortestPeriod(abs(fromSigned(c.rate.step)));
      TwoPoleBank<V> bank(node.rings, *c.filter);
      node.changeSpeed(bank, fromSigned(c.rate.step) * (1 / unitsPerTurn), c);
      Writer<V> out = frames.writer();
      for (int left = frames.count(); left > 0; left -= stretch)
        runStretch(node, bank, left < stretch ? left : stretch, c, out);
      bank.returnTo(node.rings, *c.filter);
    }
    return !isSingle<V>;
  }

  /// Over all lanes, in whole frames and at most a block.
  static int shortestPeriod(V unitsPerFrame) {
    constexpr double almostTurn = 0.999 * unitsPerTurn;
    return any(unitsPerFrame > almostTurn / blockFrames) ? static_cast<int>(almostTurn / largestLane(unitsPerFrame))
                                                         : blockFrames;
  }

  static void runStretch(Node& node, TwoPoleBank<V>& bank, int count, const Coefficients& c, Writer<V>& out) {
    const V moved = fromSigned(c.rate.step);
    const V speed = moved * (1 / unitsPerTurn);
    MaskOf<V> crossed[Shape::edges][blockFrames];
    Strike<V> pending[Shape::edges];
    bool meetsEdge = false;
#pragma GCC unroll 1
    for (int i = 0; i < Shape::edges; ++i) {
      Bits<V> before = node.position - Shape{node.lastWidth}.edge(i);
      Bits<V> after = node.angle.units - Shape{node.lastWidth}.edge(i);
      Bits<V> overshoot{};
      MaskOf<V> lanes{};
      for (int frame = 0; frame < count; ++frame, before = after) {
        const auto now = crossed[i][frame] = passedZero(before, after += c.rate.step);
        overshoot = selectBits(now, after, overshoot);
        lanes = lanes || now;
      }
      pending[i] =
          any(lanes) ? Node::crossing(bank, i, lanes, moved, fromSigned(overshoot) / moved, speed, c) : Strike<V>{};
      meetsEdge |= any(lanes);
    }
    const auto play = [&](auto strike) {
      for (int frame = 0; frame < count; ++frame) {
        bank.step(c.filter->twoPoles.feedback);
        strike(frame);
        node.position = node.angle.units += c.rate.step;
        out.put((node.line(speed, c) + bank.sum()) * c.rate.audible);
      }
    };
    if (!meetsEdge) return play([](int /*frame*/) {});
    play([&](int frame) {
      for (int i = 0; i < Shape::edges; ++i) bank.addWhere(crossed[i][frame], pending[i]);
    });
  }
};

}  // namespace ringdown::RINGDOWN_ISA

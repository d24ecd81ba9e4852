#pragma once

#include <new>

#include "nodes/oscillators/parts/wave.hpp"
#include "nodes/oscillators/parts/wave_row.hpp"

namespace ringdown::RINGDOWN_ISA {

/// Only the real parts of the one-poles are heard. As two-pole recursions, those take half of the multiplications.
template <Lanes V>
struct TwoPoleBank {
  using Filter = EdgeFilter<Scalar<V>>;

  V states[edgeStates];
  V feedback[edgeStates];  ///< A copy, which no store to the output can be taken to change.

  static const auto& formIn(const Filter& filter) { return filter.twoPoles; }

  TwoPoleBank(const OnePoleBank<V>& bank, const Filter& filter) {
    const Scalar<V>* poles = filter.onePoles.feedback;
    for (int i = 0; i < edgePairs; ++i) {
      states[2 * i] = bank.rings[i].y.re;
      states[2 * i + 1] = -(bank.rings[i].y.re * poles[2 * i] + bank.rings[i].y.im * poles[2 * i + 1]);
    }
    states[2 * edgePairs] = bank.real;
    for (int i = 0; i < edgeStates; ++i) feedback[i] = filter.twoPoles.feedback[i];
  }

  void returnTo(OnePoleBank<V>& bank, const Filter& filter) const {
    const Scalar<V>* poles = filter.onePoles.feedback;
    for (int i = 0; i < edgePairs; ++i)
      bank.rings[i].y = {states[2 * i], -(states[2 * i] * poles[2 * i] + states[2 * i + 1]) * filter.inverseIm[i]};
    bank.real = states[2 * edgePairs];
  }

  void step(const Filter& /*filter*/) {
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

  /// Under vibrato or a bend, an audible wave needs no clamping, and its changes of speed make corners below -100 dB.
  static bool runMovingBlock(Node& stored, const Frames<Node>& frames) requires(!Node::hasWidth) {
    const double period = frames.rate().period;
    const BlockRange<V> hz(vectorsOf(frames.in.freq));
    const Floats slowest = min(hz.least * period, stored.lastSpeed);
    const Floats fastest = max(hz.most * period, stored.lastSpeed);
    const Mask isGentle = slowest > 17 * period && fastest < 0.49 && fastest - slowest < 1e-5;
    if (!all(unusedLanes(frames) || isGentle) || !runsFree(stored, frames)) return false;
    Node node = stored;
    const Coefficients c{{}, Node::filterIn(frames.config())};
    TwoPoleBank<V> bank(node.rings, *c.filter);
    Reader<V> freq = frames.reader(frames.in.freq);
    Writer<V> out = frames.writer();
    const V lag = c.filter->lag;
    V speed = 0;
#pragma GCC unroll 1
    for (int frame = 0; frame < blockFrames; ++frame) {
      speed = freq.next() * period;
      bank.step(*c.filter);
      node.travel(bank, node.angle.units += toSigned(speed * unitsPerTurn), Bits<V>{}, speed, 1, 0, c);
      out.put(node.line(speed * lag) + bank.sum());
    }
    bank.returnTo(stored.rings, *c.filter);
    stored.position = stored.angle.units = node.position;
    stored.lastSpeed = speed;
    return true;
  }

  /// Whether its edges come at even intervals, and all ring.
  static bool isRegular(const Node& node, const Coefficients& c, const Frames<Node>& frames) {
    if (Node::isSaw && any(Node::isSlow(fromSigned(c.rate.step) * (1 / unitsPerTurn), c))) return false;
    if constexpr (Node::hasWidth) {
      if (frames.in.width.moves() || any(fromSigned(Node::widthOf(frames.steady()) - node.lastWidth) != 0))
        return false;
    }
    return runsFree(node, frames);
  }

  static Coefficients prepare(const Coefficients& c) requires isSingle<V> { return c; }

  static bool runSteadyBlock(Node& node, const Coefficients& c, const Frames<Node>& frames) requires isSingle<V> {
    if (!isRegular(node, c, frames)) return false;
    WaveRow{frames.config()}.play(node, c, vectorWriter(frames, frames.out));
    return true;
  }

  /// Among many voices some lane meets an edge on most samples. So look ahead over a stretch in which each can meet
  /// each edge only once, and work out all of those together.
  static bool runSteady(Node& node, const Coefficients& c, const Frames<Node>& frames) {
    if constexpr (!isSingle<V>) {
      if (!isRegular(node, c, frames)) return false;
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
    V crossesAt[Shape::edges];
    Strike<V> pending[Shape::edges];
#pragma GCC unroll 1
    for (int i = 0; i < Shape::edges; ++i) {
      const Bits<V> edge = Bits<V>{} + Shape{node.lastWidth}.edge(i);
      const Bits<V> first = node.angle.units + c.rate.step - edge;
      // Floats find the frame to within one, and whole numbers then tell which it is.
      const V distance = 2 * fromSigned(selectBits(moved < 0, first, ~first) >> 1);
      const V near = nearest(min(distance / abs(moved), V(blockFrames)));
      const Bits<V> there = first + toSigned(near) * c.rate.step;
      const auto atFirst = passedZero(node.position - edge, first);
      const auto atNear = passedZero(there - c.rate.step, there);
      crossesAt[i] = select(atFirst, V(0), select(atNear, near, near + 1));
      const V overshoot = fromSigned(selectBits(atFirst, first, selectBits(atNear, there, there + c.rate.step)));
      const auto lanes = crossesAt[i] < count;
      // Made in place, since the compiler would copy it with a string instruction.
      if (any(lanes)) new (pending + i) Strike<V>(Node::crossing(bank, i, lanes, moved, overshoot / moved, speed, c));
    }
    const V lagTurns = speed * c.filter->lag;
    V now = 0;
    for (int left = count; left > 0; --left, now += 1) {
      bank.step(*c.filter);
      for (int i = 0; i < Shape::edges; ++i) {
        if (const auto lanes = crossesAt[i] == now; __builtin_expect(any(lanes), 0)) bank.addWhere(lanes, pending[i]);
      }
      node.position = node.angle.units += c.rate.step;
      out.put((node.line(lagTurns) + bank.sum()) * c.rate.audible);
    }
  }
};

}  // namespace ringdown::RINGDOWN_ISA

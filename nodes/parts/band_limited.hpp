// The kernel that saw, pulse and triangle share. A shape gives its straight lines and where they break:
//   Shape(width)                 width is in units of phase; only the pulse reads it
//   value(at), slope(at)         slope is per turn
//   edges, edge(i)               where it breaks
//   jump(i) or bend(i)           the change of value or of slope there, going forwards; hasCorners says which
#pragma once

#include "dsp/edge_filter.hpp"
#include "dsp/phase.hpp"
#include "node/node.hpp"

namespace ringdown::RINGDOWN_ISA {

/// The one-poles that ring after each edge. See dsp/edge_filter.hpp.
template <Lanes V>
struct EdgeBank {
  using Layout = EdgeFilterLayout;

  V states[Layout::states];

  void decay(const Scalar<V>* table) {
    const Scalar<V>* feedback = table + Layout::feedback;
    for (int i = 0; i + 1 < Layout::states; i += 2) {
      const V output = states[i];
      states[i] = output * feedback[i] + states[i + 1];
      states[i + 1] = output * feedback[i + 1];
    }
    states[Layout::states - 1] *= feedback[Layout::states - 1];
  }

  /// What an edge of this size leaves, when it happened up to one sample ago.
  static EdgeBank after(const Scalar<V>* polynomials, V size, V samplesAgo) {
    const V time = clamp(samplesAgo, 0, 1) - 0.5;
    EdgeBank left;
#pragma GCC unroll 16
    for (int i = 0; i < Layout::states; ++i) {
      const Scalar<V>* terms = polynomials + i * Layout::terms;
      V sum = terms[Layout::terms - 1];
#pragma GCC unroll 16
      for (int term = Layout::terms - 2; term >= 0; --term) sum = sum * time + terms[term];
      left.states[i] = size * sum;
    }
    return left;
  }

  void add(const EdgeBank& other) {
    for (int i = 0; i < Layout::states; ++i) states[i] += other.states[i];
  }

  void addWhere(MaskOf<V> lanes, const EdgeBank& other) {
    for (int i = 0; i < Layout::states; ++i) states[i] = plusWhere(lanes, states[i], other.states[i]);
  }

  V sum() const { return (states[0] + states[2]) + (states[4] + states[6]) + states[8]; }
  static_assert(Layout::states == 9);
};

template <Lanes V>
struct OscillatorSignals {
  V phase, reset;
};

template <Lanes V>
struct PulseSignals {
  V phase, reset, width;
};

template <Lanes V, class Shape, class Inputs = OscillatorSignals<V>>
struct BandLimited : NodeDefaults<V> {
  using Layout = EdgeFilterLayout;
  using Signals = Inputs;
  struct Controls {
    V freq;
  };
  struct Coefficients {
    PhaseRate<V> rate;
    const Scalar<V>* table;
    int shortestPeriod;  ///< In whole frames, over all lanes. Only while the frequency is steady.
  };
  enum Input { phaseInput, resetInput, freqInput = sizeof(Inputs) / sizeof(V) };
  static constexpr bool hasWidth = std::is_same_v<Inputs, PulseSignals<V>>;

  EdgeBank<V> bank;
  RisingEdge<V> edge;
  V started, lastPhase, lastSpeed;
  Phase<V> angle;    ///< Of the last sample, with `phase` added and any correction still to be travelled.
  Bits<V> position;  ///< Where the last sample really was.
  Bits<V> lastOffset, lastWidth;

  static Coefficients derive(const Controls& c, const Config& config) {
    return {PhaseRate<V>::of(c.freq * config.samplePeriod), tableOf<V>(config), 0};
  }

  static void refine(Coefficients& c, const Frames<V>& frames) {
    c.rate.refine(frames.precise(freqInput) * frames.config().samplePeriod);
    c.shortestPeriod = static_cast<int>(
        min(0.999 * unitsPerTurn / max(largestLane(abs(fromSigned(c.rate.step))), 1.0), 1.0 * blockFrames));
  }

  static Bits<V> widthUnits(const Signals& x) {
    if constexpr (hasWidth) return unitsOfTurns(x.width - 0.5) + 0x80000000U;
    return Bits<V>{};
  }

  /// A step rings, which an LFO must not: from 16 Hz down to 8 Hz, steps become plain.
  static V ringing(V speed, const Coefficients& c) { return clamp(abs(speed) * c.table[Layout::size] - 1, 0, 1); }

  /// What is left by crossing edge `index` while moving `moved` units past it, `samplesAgo`.
  static EdgeBank<V> crossing(int index, MaskOf<V> lanes, V moved, V samplesAgo, V speed, const Coefficients& c) {
    if constexpr (Shape::hasCorners) {
      return EdgeBank<V>::after(c.table + Layout::corners, select(lanes, abs(speed) * Shape::bend(index), V(0)),
                                samplesAgo);
    } else {
      const V size = select(moved < 0, V(-Shape::jump(index)), V(Shape::jump(index))) * ringing(speed, c);
      return EdgeBank<V>::after(c.table + Layout::steps, select(lanes, size, V(0)), samplesAgo);
    }
  }

  /// A change of speed is a corner in the waveform, at the last sample. Left out, a jump of phase would be a spike.
  void changeSpeed(V speed, const Coefficients& c) {
    if constexpr (!hasWidth) {
      if (const V change = started * (speed - lastSpeed); any(change != 0)) {
        const V size = Shape{lastWidth}.slope(position) * change;
        for (int i = 0; i < Layout::states; ++i) bank.states[i] += size * c.table[Layout::freshCorner + i];
      }
      lastSpeed = speed;
    }
  }

  /// An edge that moves far in one sample could have gone either way round, so it is taken to jump there.
  void jumpWidth(Bits<V> width, V speed, V ago, const Coefficients& c) {
    const auto far = abs(fromSigned(width - 0x80000000U) - fromSigned(lastWidth - 0x80000000U)) > unitsPerTurn / 4;
    if (__builtin_expect(!any(far), 1)) return;
    const V size = (Shape{width}.value(position) - Shape{lastWidth}.value(position)) * ringing(speed, c);
    bank.add(EdgeBank<V>::after(c.table + Layout::steps, select(far, size, V(0)), ago));
    lastWidth = selectBits(far, width, lastWidth);
  }

  /// Moves to `to` over `span` samples, arriving `ago` samples before now. `speed` is in turns per sample.
  void travel(Bits<V> to, Bits<V> width, V speed, V span, V ago, const Coefficients& c) {
    if constexpr (hasWidth) jumpWidth(width, speed, ago + span, c);
#pragma GCC unroll 1
    for (int i = 0; i < Shape::edges; ++i) {
      const Bits<V> before = position - Shape{lastWidth}.edge(i);
      const Bits<V> after = to - Shape{width}.edge(i);
      if (const auto crossed = passedZero(before, after); __builtin_expect(any(crossed), 0)) {
        const V moved = fromSigned(after - before);
        bank.add(crossing(i, crossed, moved, ago + span * fromSigned(after) / moved, speed, c));
      }
    }
    position = to;
    lastWidth = width;
  }

  V output(V speed, const Coefficients& c) const {
    const Shape shape{lastWidth};
    return (shape.value(position) - shape.slope(position) * (speed * c.table[Layout::lag]) + bank.sum()) *
           c.rate.audible;
  }

  V tick(const Signals& x, const Coefficients& c) {
    const Bits<V> offset = unitsOfTurns(wrapTurns(x.phase * turnsPerRadian));
    const Bits<V> width = widthUnits(x);
    const auto first = started == 0;
    const auto restart = first || edge.rose(x.reset);
    const Bits<V> to = angle.units += c.rate.step + (offset - lastOffset);
    lastOffset = offset;
    const V speed = fromSigned(selectBits(first, c.rate.step, to - position)) * (1 / unitsPerTurn);
    changeSpeed(speed, c);
    bank.decay(c.table);
    if (any(restart)) {
      restartAt(select(restart && !first, edge.samplesSince(x.reset), V(0)), restart, offset, width, speed, c);
    } else {
      travel(to, width, speed, 1, 0, c);
    }
    edge.push(x.reset);
    lastPhase = x.phase;
    return output(speed, c);
  }

  /// Hard sync: runs on to the moment of the reset, breaks there, and runs from the start for the rest of the sample.
  /// A note's first sample is a break from silence.
  void restartAt(V ago, MaskOf<V> lanes, Bits<V> offset, Bits<V> width, V speed, const Coefficients& c) {
    const Bits<V> rest = unitsOfTurns(speed * ago);
    const Bits<V> broken = selectBits(started == 0, offset, angle.units - rest);
    const Bits<V> resumed = selectBits(lanes, offset, broken);
    position = selectBits(started == 0, broken, position);
    lastWidth = selectBits(started == 0, width, lastWidth);
#pragma GCC unroll 1
    for (int leg = 0; leg < 2; ++leg) {
      travel(leg == 0 ? broken : resumed + rest, width, speed, leg == 0 ? 1 - ago : ago, leg == 0 ? ago : V(0), c);
      const Shape shape{width};
      const V size = leg == 0 ? (shape.value(resumed) - started * shape.value(broken)) * ringing(speed, c)
                              : (shape.slope(resumed) - started * shape.slope(broken)) * speed;
      if (any(size != 0))
        bank.add(EdgeBank<V>::after(c.table + (leg == 0 ? Layout::steps : Layout::corners), size, ago));
      if (leg == 0) position = resumed;
    }
    angle.units = position;
    started = 1;
  }

  bool isLean(const Frames<V>& frames) const {
    return !frames.anyMoves(phaseInput, resetInput + 1) && edge.restsAt(frames.steady(resetInput)) &&
           all(started != 0 && lastPhase == frames.steady(phaseInput));
  }

  V leanTick(const Signals& x, const Coefficients& c) {
    const V speed = fromSigned(c.rate.step) * (1 / unitsPerTurn);
    changeSpeed(speed, c);
    bank.decay(c.table);
    travel(angle.units += c.rate.step, widthUnits(x), speed, 1, 0, c);
    return output(speed, c);
  }

  /// Among many voices some lane meets an edge on most samples. So look ahead over a stretch in which each can meet
  /// each edge only once, and work out all of those together.
  bool shortcut(const Coefficients& c, const Frames<V>& frames) {
    if constexpr (isSingle<V>) return false;
    if (frames.anyMoves(0, freqInput) || !isLean(frames)) return false;
    if constexpr (hasWidth) {
      if (any(fromSigned(widthUnits({0, 0, frames.steady(freqInput - 1)}) - lastWidth) != 0)) return false;
    }
    changeSpeed(fromSigned(c.rate.step) * (1 / unitsPerTurn), c);
    Writer<V> out = frames.writer();
    for (int left = frames.count(); left > 0; left -= c.shortestPeriod) {
      runStretch(left < c.shortestPeriod ? left : c.shortestPeriod, c, out);
    }
    return true;
  }

  void runStretch(int count, const Coefficients& c, Writer<V>& out) {
    const V moved = fromSigned(c.rate.step);
    const V speed = moved * (1 / unitsPerTurn);
    MaskOf<V> crossed[Shape::edges][blockFrames];
    EdgeBank<V> pending[Shape::edges];
    bool meetsEdge = false;
#pragma GCC unroll 1
    for (int i = 0; i < Shape::edges; ++i) {
      Bits<V> before = position - Shape{lastWidth}.edge(i);
      Bits<V> after = angle.units - Shape{lastWidth}.edge(i);
      Bits<V> overshoot{};
      MaskOf<V> lanes{};
      for (int frame = 0; frame < count; ++frame, before = after) {
        const auto now = crossed[i][frame] = passedZero(before, after += c.rate.step);
        overshoot = selectBits(now, after, overshoot);
        lanes = lanes || now;
      }
      pending[i] = any(lanes) ? crossing(i, lanes, moved, fromSigned(overshoot) / moved, speed, c) : EdgeBank<V>{};
      meetsEdge |= any(lanes);
    }
    const auto play = [&](auto strike) {
      for (int frame = 0; frame < count; ++frame) {
        bank.decay(c.table);
        strike(frame);
        position = angle.units += c.rate.step;
        out.put(output(speed, c));
      }
    };
    if (!meetsEdge) return play([](int /*frame*/) {});
    play([&](int frame) {
      for (int i = 0; i < Shape::edges; ++i) bank.addWhere(crossed[i][frame], pending[i]);
    });
  }

  void finish(const Coefficients& c, const Frames<V>& frames) { angle.settle(c.rate, frames.count()); }
};

inline NodeType bandLimitedType(std::string_view name, std::string_view summary, std::string_view details) {
  return {
      .name = name,
      .summary = summary,
      .details = details,
      .example = R"("freq": 220)",
      .inputs = {declare::oscillatorPhase(), declare::oscillatorReset(), declare::oscillatorFreq()},
      .outputs = {{"out", {-2, 2}}},
      .ending = NodeType::Ending::endless,
      .configure =
          [](NodeRequest& request) {
            std::vector<double> table = designEdgeFilter(request.setup.sampleRate);
            table.push_back(request.setup.sampleRate / 8);  // For ringing().
            declare::setTable(request.setup, std::move(table));
          },
  };
}

}  // namespace ringdown::RINGDOWN_ISA

// The band-limited wave behind saw, pulse and triangle: straight lines, plus a bank of complex one-poles that each
// edge strikes at its exact time. See edge_filter.hpp. A Shape gives the lines and where they break:
//   width                        in units of phase; only the pulse reads it
//   value(at), slope(at)         slope is per turn
//   edges, edge(i)               where it breaks
//   jump(i) or bend(i)           the change of value or of slope there, going forwards
#pragma once

#include "dsp/resonator.hpp"
#include "nodes/oscillators/parts/edge_filter.hpp"
#include "nodes/oscillators/parts/oscillator_inputs.hpp"

namespace ringdown::RINGDOWN_ISA {

/// What an edge adds to each state of the bank.
template <Lanes V>
struct Strike {
  V at[edgeStates];

  /// For an edge of this size that happened up to one sample ago.
  static Strike of(const typename EdgeFilter<Scalar<V>>::Transient& polynomials, V size, V samplesAgo) {
    const V time = clamp(samplesAgo, 0, 1) - 0.5;
    Strike strike;
    // This is inlined at every kind of edge, so unrolling it would add a fifth to the code of all the kernels.
#pragma GCC unroll 1
    for (int i = 0; i < edgeStates; ++i) {
      V sum = polynomials[i][edgeTerms - 1];
#pragma GCC unroll 16
      for (int term = edgeTerms - 2; term >= 0; --term) sum = sum * time + polynomials[i][term];
      strike.at[i] = size * sum;
    }
    return strike;
  }
};

template <Lanes V>
struct OnePoleBank {
  ComplexOnePole<V> rings[edgePairs];
  V real;

  static const auto& formIn(const EdgeFilter<Scalar<V>>& filter) { return filter.onePoles; }

  void step(const EdgeFilter<Scalar<V>>& filter) {
    const Scalar<V>* poles = filter.onePoles.feedback;
    for (int i = 0; i < edgePairs; ++i) rings[i].step({poles[2 * i], poles[2 * i + 1]});
    real *= poles[2 * edgePairs];
  }

  void add(const Strike<V>& strike) {
    for (int i = 0; i < edgePairs; ++i) rings[i].y = rings[i].y + Complex<V>{strike.at[2 * i], strike.at[2 * i + 1]};
    real += strike.at[2 * edgePairs];
  }

  V sum() const { return (rings[0].y.re + rings[1].y.re) + (rings[2].y.re + rings[3].y.re) + real; }
  static_assert(edgePairs == 4);
};

template <class T>
struct WaveInputs {
  T freq = freqInput, phase = phaseInput, reset = resetInput;
};

constexpr About waveType(std::string_view name, std::string_view summary, std::string_view details) {
  return {name, summary, details, R"("freq": 220)", {-2, 2}, Ending::endless};
}

/// Functions that take a `bank` also serve the fast path, which brings its own. Speeds are in turns per sample.
template <Lanes V, class Shape>
struct Wave {
  static constexpr About about = Shape::about;
  template <class T>
  using Inputs = typename Shape::template Inputs<T>;
  using Config = EdgeFilters;
  struct Coefficients {
    PhaseRate<V> rate;
    const EdgeFilter<Scalar<V>>* filter;
  };
  static constexpr bool hasWidth = requires(Inputs<V> x) { x.width; };

  OnePoleBank<V> rings;
  RisingEdge<V> edge;
  V started, lastPhase, lastSpeed;
  Phase<V> angle;    ///< Of the last sample, with `phase` added and any correction still to be travelled.
  Bits<V> position;  ///< Where the last sample really was.
  Bits<V> lastOffset, lastWidth;

  static Coefficients derive(const Inputs<Precise<V>>& x, Rate rate, const EdgeFilters& filters) {
    return {PhaseRate<V>::exactly(x.freq, rate.period), filterIn(filters)};
  }

  static const EdgeFilter<Scalar<V>>* filterIn(const EdgeFilters& filters) {
    if constexpr (isSingle<V>)
      return &filters.exact;
    else
      return &filters.rough;
  }

  V tick(const Inputs<V>& x, const Coefficients& c) {
    const Bits<V> offset = unitsOfTurns(wrapTurns(x.phase * turnsPerRadian));
    const auto first = started == 0;
    const auto restart = first || edge.rose(x.reset);
    const Bits<V> to = angle.units += c.rate.step + (offset - lastOffset);
    lastOffset = offset;
    const V speed = fromSigned(selectBits(first, c.rate.step, to - position)) * (1 / unitsPerTurn);
    ringOn(rings, speed, c);
    if (any(restart)) {
      restartAt(select(restart && !first, edge.samplesSince(x.reset), V(0)), restart, offset, widthOf(x), speed, c);
    } else {
      travel(rings, to, widthOf(x), speed, 1, 0, c);
    }
    edge.push(x.reset);
    lastPhase = x.phase;
    return sample(rings, speed, c);
  }

  static constexpr bool isSaw = !hasWidth && requires { &Shape::jump; };
  static MaskOf<V> isSlow(V speed, const Coefficients& c) { return ringing(speed, c) == 0 && speed != 0; }

  V line(V lagTurns) const {
    const Shape shape{lastWidth};
    return shape.value(position) - shape.slope(position) * lagTurns;
  }

  V sample(const auto& bank, V speed, const Coefficients& c) const {
    V straight = line(speed * c.filter->lag);
    // A plain step comes without the lag, which would take a slow saw past its end for those few samples.
    if constexpr (isSaw) straight = select(isSlow(speed, c), clamp(straight, -0.999999, 0.999999), straight);
    return (straight + bank.sum()) * c.rate.audible;
  }

  void ringOn(auto& bank, V speed, const Coefficients& c) {
    changeSpeed(bank, speed, c);
    bank.step(*c.filter);
  }

  /// A change of speed is a corner in the waveform, at the last sample. Left out, a jump of phase would be a spike.
  void changeSpeed(auto& bank, V speed, const Coefficients& c) {
    if (const V change = started * (speed - lastSpeed); !hasWidth && any(change != 0)) {
      const V size = Shape{lastWidth}.slope(position) * change;
      Strike<V> strike;
      for (int i = 0; i < edgeStates; ++i) strike.at[i] = size * bank.formIn(*c.filter).freshCorner[i];
      bank.add(strike);
    }
    if (!hasWidth) lastSpeed = speed;
  }

  /// Moves to `to` over `span` samples, arriving `ago` samples before now, and strikes the bank at each edge.
  void travel(auto& bank, Bits<V> to, Bits<V> width, V speed, V span, V ago, const Coefficients& c) {
    if constexpr (hasWidth) jumpWidth(bank, width, speed, ago + span, c);
#pragma GCC unroll 1
    for (int i = 0; i < Shape::edges; ++i) {
      const Bits<V> before = position - Shape{lastWidth}.edge(i);
      const Bits<V> after = to - Shape{width}.edge(i);
      if (const auto crossed = passedZero(before, after); __builtin_expect(any(crossed), 0)) {
        const V moved = fromSigned(after - before);
        bank.add(crossing(bank, i, crossed, moved, ago + span * fromSigned(after) / moved, speed, c));
      }
    }
    position = to;
    lastWidth = width;
  }

  /// The strike of edge `index`, in the lanes that crossed it `samplesAgo` in the direction of `moved`.
  static Strike<V> crossing(const auto& bank, int index, MaskOf<V> lanes, V moved, V samplesAgo, V speed,
                            const Coefficients& c) {
    const auto& form = bank.formIn(*c.filter);
    if constexpr (requires { &Shape::bend; }) {
      return Strike<V>::of(form.corner, select(lanes, abs(speed) * Shape::bend(index), V(0)), samplesAgo);
    } else {
      const V size = select(moved < 0, V(-Shape::jump(index)), V(Shape::jump(index))) * ringing(speed, c);
      return Strike<V>::of(form.step, select(lanes, size, V(0)), samplesAgo);
    }
  }

  /// A step rings, which an LFO must not: from 16 Hz down to 8 Hz, steps become plain.
  static V ringing(V speed, const Coefficients& c) { return clamp(abs(speed) * c.filter->framesAt8Hz - 1, 0, 1); }

  static Bits<V> widthOf([[maybe_unused]] const Inputs<V>& x) {
    if constexpr (hasWidth) return unitsOfTurns(x.width - 0.5) + 0x80000000U;
    return Bits<V>{};
  }

  /// An edge that moves far in one sample could have gone either way round, so it is taken to jump there.
  void jumpWidth(auto& bank, Bits<V> width, V speed, V ago, const Coefficients& c) {
    const auto far = abs(fromSigned(width - 0x80000000U) - fromSigned(lastWidth - 0x80000000U)) > unitsPerTurn / 4;
    if (__builtin_expect(!any(far), 1)) return;
    const V size = (Shape{width}.value(position) - Shape{lastWidth}.value(position)) * ringing(speed, c);
    bank.add(Strike<V>::of(bank.formIn(*c.filter).step, select(far, size, V(0)), ago));
    lastWidth = selectBits(far, width, lastWidth);
  }

  /// Hard sync: runs on to the moment of the reset, breaks there, and runs from the start for the rest of the sample.
  /// A note's first sample is a break from silence.
  void restartAt(V ago, MaskOf<V> lanes, Bits<V> offset, Bits<V> width, V speed, const Coefficients& c) {
    const Bits<V> rest = unitsOfTurns(speed * ago);
    const Bits<V> broken = selectBits(started == 0, offset, angle.units - rest);
    const Bits<V> resumed = selectBits(lanes, offset, broken);
    position = selectBits(started == 0, broken, position);
    lastWidth = selectBits(started == 0, width, lastWidth);
    const auto& form = c.filter->onePoles;
    // One loop for both legs halves the code: the first strikes the break's step, and the second its corner.
#pragma GCC unroll 1
    for (int leg = 0; leg < 2; ++leg) {
      travel(rings, leg == 0 ? broken : resumed + rest, width, speed, leg == 0 ? 1 - ago : ago, leg == 0 ? ago : V(0),
             c);
      const Shape shape{width};
      const V size = leg == 0 ? (shape.value(resumed) - started * shape.value(broken)) * ringing(speed, c)
                              : (shape.slope(resumed) - started * shape.slope(broken)) * speed;
      if (any(size != 0)) rings.add(Strike<V>::of(leg == 0 ? form.step : form.corner, size, ago));
      if (leg == 0) position = resumed;
    }
    angle.units = position;
    started = 1;
  }

  void finish(const Coefficients& c, const Frames<Wave>& frames) { angle.settle(c.rate, frames.count()); }

  static EdgeFilters configure(NodeRequest& request) {
    const EdgeFilters filters = designEdgeFilter(request.setup.sampleRate);
    request.setup.lagFrames = filters.exact.lag;
    return filters;
  }
};

}  // namespace ringdown::RINGDOWN_ISA

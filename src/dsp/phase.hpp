// An oscillator's angle, kept as a 32-bit fraction of a turn: it wraps by itself and never loses precision.
#pragma once

#include "dsp/maths.hpp"

namespace ringdown::RINGDOWN_ISA {

inline constexpr double unitsPerTurn = 0x1p32;

/// The largest angle either way that converts without overflow.
inline constexpr double almostHalfTurn = 0.5 - 0x1p-25;

template <Lanes V>
Bits<V> unitsOfTurns(V turns) {
  return toSigned(clamp(turns, -0.5, almostHalfTurn) * unitsPerTurn);
}

template <Lanes V>
struct PhaseRate {
  Bits<V> step;
  V leftover;  ///< The fraction of a unit that `step` leaves out, which matters to a slow LFO.
  V audible;   ///< Falls to 0 as the frequency reaches half the sample rate.

  static PhaseRate of(V turnsPerSample) {
    return {unitsOfTurns(turnsPerSample), 0, clamp((0.5 - abs(turnsPerSample)) * 256, 0, 1)};
  }

  void refine(const Precise<V>& turnsPerSample) {
    const Precise<V> units = clamp(turnsPerSample, -almostHalfTurn, almostHalfTurn) * unitsPerTurn;
    const Precise<V> whole = nearest(units);
    step = preciseToSigned<V>(whole);
    leftover = narrow(units - whole);
  }
};

template <Lanes V>
struct Phase {
  V carried;
  Bits<V> units;

  /// Makes up for the leftovers, once a block.
  void settle(const PhaseRate<V>& rate, int frames) {
    carried += rate.leftover * frames;
    const V whole = nearest(carried);
    units += toSigned(whole);
    carried -= whole;
  }
};

/// Whether an angle passed zero, either way, between two samples.
template <class B>
auto passedZero(B before, B after) {
  return topBit((before ^ after) & ~(after ^ (after - before)));
}

/// Finds rising edges through zero, and when between the samples they happened.
template <Lanes V>
struct RisingEdge {
  V last, second, third;

  MaskOf<V> rose(V x) const { return last <= 0 && x > 0; }

  /// Whether `x` has been the input for so long that pushing it again changes nothing.
  bool restsAt(V x) const { return all(last == x && second == x && third == x); }

  /// How far back the crossing was, from 0 to 1 sample. Only meaningful where rose(x).
  V samplesSince(V x) const {
    const V slope = max(x - last, V(1e-30));
    const V straight = clamp(x / slope, 0, 1);
    // A straight line misplaces a sine's crossing enough to spoil hard sync, so correct it along a cubic.
    const V curve = x - 2 * last + second;
    const V twist = curve - (last - 2 * second + third);
    const V error = straight * (straight - 1) * (curve * 0.5 - (straight - 2) * twist * (1.0 / 6));
    const V steepness = slope - (straight - 0.5) * curve + (straight * (straight - 2) * 0.5 + 1.0 / 3) * twist;
    const V refined = select(abs(twist) < slope * 0.5, clamp(straight + error / steepness, 0, 1), straight);
    // A gate or trigger that leaves zero does so on the sample itself.
    return select(last == 0 && second == 0, V(0), refined);
  }

  /// An oscillator's angle at this sample, restarted where `x` rises.
  Bits<V> restarted(Bits<V> units, Bits<V> step, V x) {
    if (const auto lanes = rose(x); any(lanes))
      units = selectBits(lanes, toSigned(fromSigned(step) * samplesSince(x)), units);
    push(x);
    return units;
  }

  void push(V x) {
    third = second;
    second = last;
    last = x;
  }
};

}  // namespace ringdown::RINGDOWN_ISA

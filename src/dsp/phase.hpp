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

  /// In the precision of the lanes, which is enough for a frequency that moves.
  static PhaseRate roughly(V hz, double samplePeriod) {
    const V turns = hz * samplePeriod;
    return {unitsOfTurns(turns), 0, clamp((0.5 - abs(turns)) * 256, 0, 1)};
  }

  static PhaseRate exactly(const Precise<V>& hz, double samplePeriod) {
    const Precise<V> units = clamp(hz * samplePeriod, -almostHalfTurn, almostHalfTurn) * unitsPerTurn;
    const Precise<V> whole = nearest(units);
    return {preciseToSigned<V>(whole), narrow(units - whole), roughly(narrow(hz), samplePeriod).audible};
  }
};

template <Lanes V>
struct Phase {
  V carried;
  Bits<V> units;

  V turns() const { return fromSigned(units) * (1 / unitsPerTurn); }

  /// On the unit circle.
  Complex<Precise<V>> point(const Precise<V>& turnsAhead = 0) const {
    return preciseUnit(preciseFromSigned<V>(units) * (1 / unitsPerTurn) + turnsAhead);
  }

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

  MaskOf<V> rose(V x) const { return rises(last, x); }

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

  /// Restarts an oscillator's angle in the lanes where `x` rises, and returns whether there were any.
  bool restart(Phase<V>& angle, const PhaseRate<V>& rate, V x) {
    const auto lanes = rose(x);
    if (any(lanes)) angle.units = selectBits(lanes, toSigned(fromSigned(rate.step) * samplesSince(x)), angle.units);
    push(x);
    return any(lanes);
  }

  void push(V x) {
    third = second;
    second = last;
    last = x;
  }
};

}  // namespace ringdown::RINGDOWN_ISA

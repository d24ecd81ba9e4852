// Many complex one-poles fed alike and summed, a vector at a time. In a voice each row of the bank is one mode of
// every voice; at the top level the modes themselves lie across the lanes.
#pragma once

#include "dsp/resonator.hpp"
#include "node/frames.hpp"
#include "nodes/parts/mode_table.hpp"

namespace ringdown::RINGDOWN_ISA {

template <class T>
struct ModeControls {
  T freq, damping, brightness, position;
};

/// Reads rows of the table and derives their coefficients.
template <Lanes V>
struct ModeRows {
  const Config& config;

  static int countFor(const Config& config) {
    return isSingle<V> ? (config.count + laneCount - 1) / laneCount : config.count;
  }
  bool has(int option) const { return (config.option & option) != 0; }
  int padded() const { return (config.count + maxLanes - 1) / maxLanes * maxLanes; }
  double largestTurnsPerHz() const {
    return config.table[static_cast<std::ptrdiff_t>(padded()) * static_cast<int>(ModeColumn::count)];
  }

  template <class T, class Cell>
  T cell(const Cell* table, ModeColumn column, int row) const {
    const Cell* start = table + static_cast<std::ptrdiff_t>(padded()) * static_cast<int>(column);
    if constexpr (isSingle<V>) {
      return loadUnaligned<T>(start + static_cast<std::ptrdiff_t>(row) * laneCount);
    } else {
      return start[row];
    }
  }
  Floats rough(ModeColumn column, int row) const { return cell<Floats>(config.floatTable, column, row); }
  Doubles exact(ModeColumn column, int row) const { return cell<Doubles>(config.table, column, row); }

  /// What brightness and position make of a mode's gain. Both leave a mode at `freq` itself alone.
  Floats weight(int row, Floats brightness, Floats position) const {
    Floats result = 1;
    if (has(ModeOptions::brightness)) result = exp2(clamp(brightness, -4, 4) * rough(ModeColumn::octaves, row));
    if (has(ModeOptions::position)) {
      const Floats turns = clamp(position, 1e-6, 1 - 1e-3) * 0.5;
      const Floats order = rough(ModeColumn::order, row);
      result *= sinTurns(wrapTurns(order * turns)) / (order * sinTurns(turns));
    }
    return result;
  }

  Floats nepersPastNyquist() const { return nepersPerSecondPastNyquist * config.samplePeriod; }

  struct Exact {
    Complex<Doubles> pole;
    Complex<Doubles> gain;
  };

  Exact deriveExactly(int row, const ModeControls<Doubles>& c) const {
    const Doubles turns = c.freq * exact(ModeColumn::turnsPerHz, row) + exact(ModeColumn::fixedTurns, row);
    const Mask audible = abs(narrow(turns)) <= 0.5;
    const Doubles radius = preciseDecay(exact(ModeColumn::nepers, row) * max(c.damping, 0) +
                                        widen(select(audible, 0, nepersPastNyquist())));
    Doubles size = widen(select(audible, weight(row, narrow(c.brightness), narrow(c.position)), 0));
    if (has(ModeOptions::normalize)) size = size * (1.0 - radius);
    return {preciseUnit(clamp(turns, -0.5, 0.5)) * radius,
            Complex<Doubles>{exact(ModeColumn::gainRe, row), exact(ModeColumn::gainIm, row)} * size};
  }

  /// For moving controls. It keeps p - 1, which a float holds well where decays are long.
  struct Moving {
    Complex<Floats> growth;
    Complex<Floats> gain;
  };

  Moving deriveQuickly(int row, const ModeControls<Floats>& c) const {
    const Floats turns = c.freq * rough(ModeColumn::turnsPerHz, row) + rough(ModeColumn::fixedTurns, row);
    const Mask audible = abs(turns) <= 0.5;
    const Floats nepers = rough(ModeColumn::nepers, row) * max(c.damping, 0) + select(audible, 0, nepersPastNyquist());
    const Floats loss = exp2m1(nepers * -std::numbers::log2e);
    // From the half angle's tangent, whose error moves the pole along the circle and never off it.
    const auto [n, d] = tanHalfTurns(clamp(turns, -0.5, 0.5));
    const Floats scale = (loss + 1) * (n + n) / (n * n + d * d);
    Floats size = select(audible, weight(row, c.brightness, c.position), 0);
    if (has(ModeOptions::normalize)) size *= -loss;
    return {{loss - scale * n, scale * d},
            Complex<Floats>{rough(ModeColumn::gainRe, row), rough(ModeColumn::gainIm, row)} * size};
  }
};

inline void stepByGrowth(Complex<Floats>& state, const Complex<Floats>& growth, const Complex<Floats>& gain, Floats x) {
  state = {(growth.re * state.re + (gain.re * x - growth.im * state.im)) + state.re,
           (growth.re * state.im + (gain.im * x + growth.im * state.re)) + state.im};
}

}  // namespace ringdown::RINGDOWN_ISA

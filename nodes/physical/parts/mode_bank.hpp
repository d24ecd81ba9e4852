// The poles and gains of a bank of modes, a vector at a time. In a voice each row of the bank is one mode of
// every voice; at the top level the modes themselves lie across the lanes.
#pragma once

#include "dsp/resonator.hpp"
#include "nodes/physical/parts/mode_table.hpp"

namespace ringdown::RINGDOWN_ISA {

template <class T>
struct ModeControls {
  T freq, damping, brightness, position;

  static ModeControls of(const auto& x) { return {x.freq, x.damping, x.brightness, x.position}; }
};

/// Reads rows of the table and derives their coefficients.
template <Lanes V>
struct ModeRows {
  const ModeTable& table;
  const Floats* live = nullptr;  ///< If set, it replaces the table's columns. One row after another.

  int count() const { return isSingle<V> ? (table.count + laneCount - 1) / laneCount : table.count; }

  /// The output, from the sum of all rows.
  static V total(Floats sum) {
    if constexpr (isSingle<V>) {
      double all = 0;
      for (int lane = 0; lane < laneCount; ++lane) all += sum.lanes[lane];
      return all;
    } else {
      return sum;
    }
  }

  template <class T, class Cell>
  T cell(const std::vector<Cell>& cells, ModeColumn column, int row) const {
    const Cell* start = cells.data() + table.columnLength * static_cast<std::size_t>(column);
    if constexpr (isSingle<V>) {
      return loadUnaligned<T>(start + static_cast<std::ptrdiff_t>(row) * laneCount);
    } else {
      return start[row];
    }
  }
  Floats rough(ModeColumn column, int row) const {
    return live != nullptr ? live[liveIndex(column, row)] : cell<Floats>(table.rough, column, row);
  }
  Doubles exact(ModeColumn column, int row) const {
    return live != nullptr ? widen(rough(column, row)) : cell<Doubles>(table.exact, column, row);
  }
  static int liveIndex(ModeColumn column, int row) {
    return row * static_cast<int>(ModeColumn::count) + static_cast<int>(column);
  }

  /// What brightness and position make of a mode's gain. Both leave a mode at `freq` itself alone.
  Floats weight(int row, Floats brightness, Floats position) const {
    Floats result = 1;
    if (table.usesBrightness) result = exp2(clamp(brightness, -4, 4) * rough(ModeColumn::octaves, row));
    if (table.usesPosition) {
      const Floats turns = clamp(position, 1e-6, 1 - 1e-3) * 0.5;
      const Floats order = rough(ModeColumn::order, row);
      result *= sinTurns(wrapTurns(order * turns)) / (order * sinTurns(turns));
    }
    return result;
  }

  struct Exact {
    Complex<Doubles> pole;
    Complex<Doubles> gain;
  };

  Exact deriveExactly(int row, const ModeControls<Doubles>& c) const {
    const Doubles turns = c.freq * exact(ModeColumn::turnsPerHz, row) + exact(ModeColumn::fixedTurns, row);
    const Mask audible = abs(narrow(turns)) <= 0.5;
    const Doubles radius = preciseDecay(exact(ModeColumn::nepers, row) * max(c.damping, 0) +
                                        widen(select(audible, 0, table.nepersPastNyquist)));
    Doubles size = widen(select(audible, weight(row, narrow(c.brightness), narrow(c.position)), 0));
    if (table.normalizes) size = size * (1.0 - radius);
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
    const Floats nepers =
        rough(ModeColumn::nepers, row) * max(c.damping, 0) + select(audible, 0, table.nepersPastNyquist);
    const Floats loss = exp2m1(nepers * -std::numbers::log2e);
    // From the half angle's tangent, whose error moves the pole along the circle and never off it.
    const auto [n, d] = tanHalfTurns(clamp(turns, -0.5, 0.5));
    const Floats scale = (loss + 1) * (n + n) / (n * n + d * d);
    Floats size = select(audible, weight(row, c.brightness, c.position), 0);
    if (table.normalizes) size *= -loss;
    return {{loss - scale * n, scale * d},
            Complex<Floats>{rough(ModeColumn::gainRe, row), rough(ModeColumn::gainIm, row)} * size};
  }
};

}  // namespace ringdown::RINGDOWN_ISA

// Moving values between lanes.
#pragma once

#include "dsp/lanes.hpp"

namespace ringdown::RINGDOWN_ISA {

/// 0, 1, 2 and so on.
inline native::Bits laneNumbers() {
  return []<int... Lane>(std::integer_sequence<int, Lane...>) { return native::Bits{Lane...}; }
  (std::make_integer_sequence<int, laneCount>{});
}

/// One stage of a transposition: the even (0) or odd (1) pieces of a, then of b. The first two stages pick single lanes
/// within each four, and the later ones pick whole fours, so that each is one instruction on every processor.
template <int Span, int Odd>
Floats alternatePieces(Floats a, Floats b) {
  return native::shuffle<[](int i) {
    return Span < 4 ? (i & 2) / 2 * laneCount + (i & ~3) + 2 * (i & 1) + Odd : 2 * (i & ~3) + 4 * Odd + (i & 3);
  }>(a.lanes, b.lanes);
}

/// Exchanges the rows and the lanes of laneCount rows.
template <int Span = 1>
void transpose(Floats* rows) {
#pragma GCC unroll 16
  for (int row = 0; row < laneCount; ++row) {
    if ((row & Span) != 0) continue;
    const Floats even = alternatePieces<Span, 0>(rows[row], rows[row + Span]);
    rows[row + Span] = alternatePieces<Span, 1>(rows[row], rows[row + Span]);
    rows[row] = even;
  }
  if constexpr (2 * Span < laneCount) transpose<2 * Span>(rows);
}

/// Lane i of the result is the sum of all lanes of `rows[i]`, for laneCount rows.
template <int Count = laneCount>
Floats sumEachRow(const Floats* rows) {
  if constexpr (Count == 1) {
    return *rows;
  } else {
    const Floats a = sumEachRow<Count / 2>(rows);
    const Floats b = sumEachRow<Count / 2>(rows + Count / 2);
    return alternatePieces<Count / 2, 0>(a, b) + alternatePieces<Count / 2, 1>(a, b);
  }
}

/// The lanes of a and b in turn: the first (0) or the second (1) half of them.
template <int Half>
Floats interleaved(Floats a, Floats b) {
  return native::shuffle<[](int i) { return (i + Half * laneCount) / 2 + i % 2 * laneCount; }>(a.lanes, b.lanes);
}

template <int Odd>
Floats everyOtherLane(Floats a, Floats b) {
  return native::shuffle<[](int i) { return 2 * i + Odd; }>(a.lanes, b.lanes);
}

inline Floats lastLaneInAll(Floats x) {
  return native::shuffle<[](int /*i*/) { return laneCount - 1; }>(x.lanes, x.lanes);
}

/// One stage of a prefix scan (Sklansky's): in each run of 2 Span lanes, the upper half gets the lower half's last
/// lane. The lower half gets `fill`.
template <int Span>
Floats fromLowerHalf(Floats x, Floats fill) {
  return native::shuffle<[](int i) { return (i & Span) != 0 ? (i & -Span) - 1 : laneCount + i; }>(x.lanes, fill.lanes);
}

}  // namespace ringdown::RINGDOWN_ISA

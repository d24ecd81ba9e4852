#pragma once

#include "nodes/oscillators/parts/wave.hpp"

namespace ringdown::RINGDOWN_ISA {

template <Lanes V>
struct TriangleShape {
  static constexpr About about = waveType("triangle", "A band-limited triangle, with band-limited hard sync.",
                                          "From -1 to 1, starting at its rising zero crossing.");
  template <class T>
  using Inputs = WaveInputs<T>;
  static constexpr int edges = 2;
  static constexpr std::uint32_t crest = 0x40000000U;

  Bits<V> width;

  V value(Bits<V> at) const { return 1 - abs(fromSigned(at - crest)) * (4 / unitsPerTurn); }
  V slope(Bits<V> at) const { return select(topBit(at - crest), V(4), V(-4)); }
  std::uint32_t edge(int index) const { return index == 0 ? crest : 3 * crest; }
  static double bend(int index) { return index == 0 ? -8 : 8; }
};

template <Lanes V>
using Triangle = Wave<V, TriangleShape<V>>;

}  // namespace ringdown::RINGDOWN_ISA

#pragma once

#include "nodes/parts/band_limited.hpp"

namespace ringdown::RINGDOWN_ISA {

template <Lanes V>
struct PulseShape {
  static constexpr int edges = 2;
  static constexpr bool hasCorners = false;

  Bits<V> width;

  /// The top bit is the borrow of at - width.
  V value(Bits<V> at) const { return select(topBit((~at & width) | (~(at ^ width) & (at - width))), V(1), V(-1)); }
  V slope(Bits<V> /*at*/) const { return 0; }
  Bits<V> edge(int index) const { return index == 0 ? Bits<V>{} : width; }
  static double jump(int index) { return index == 0 ? 2 : -2; }
};

template <Lanes V>
using Pulse = BandLimited<V, PulseShape<V>, PulseSignals<V>>;

inline std::vector<NodeType> describePulse() {
  NodeType type = bandLimitedType("pulse", "A band-limited pulse or square, with band-limited hard sync.",
                                  "Nominally -1 to 1, starting at its rising edge, so its mean is 2 width - 1. Its "
                                  "edges ring past that above 8 Hz.");
  type.inputs.insert(type.inputs.begin() + 2,
                     signal("width", 0.5, "The share of the cycle spent high.").within({0, 1}));
  return {type};
}

}  // namespace ringdown::RINGDOWN_ISA

#pragma once

#include "nodes/oscillators/parts/wave.hpp"

namespace ringdown::RINGDOWN_ISA {

template <Lanes V>
struct PulseShape {
  static constexpr About about = waveType("pulse", "A band-limited pulse or square, with band-limited hard sync.",
                                          "Nominally -1 to 1, starting at its rising edge, so its mean is 2 width - 1. "
                                          "Its edges ring past that above 8 Hz.");
  template <class T>
  struct Inputs {
    T freq = freqInput, phase = phaseInput, reset = resetInput, width = widthInput;
  };
  static constexpr int edges = 2;

  Bits<V> width;

  /// The top bit is the borrow of at - width.
  V value(Bits<V> at) const { return select(topBit((~at & width) | (~(at ^ width) & (at - width))), V(1), V(-1)); }
  V slope(Bits<V> /*at*/) const { return 0; }
  Bits<V> edge(int index) const { return index == 0 ? Bits<V>{} : width; }
  static double jump(int index) { return index == 0 ? 2 : -2; }
};

template <Lanes V>
using Pulse = Wave<V, PulseShape<V>>;

}  // namespace ringdown::RINGDOWN_ISA

#pragma once

#include "nodes/oscillators/parts/wave.hpp"

namespace ringdown::RINGDOWN_ISA {

template <Lanes V>
struct SawShape {
  static constexpr About about =
      waveType("saw", "A band-limited rising sawtooth, with band-limited hard sync.",
               "Nominally -1 to 1, starting half way up. Its edges ring past that above 8 Hz. Like `pulse` and "
               "`triangle`, it rolls off above 17.5 kHz at any rate, and lags a `sine` by about 55 microseconds.");
  template <class T>
  using Inputs = WaveInputs<T>;
  static constexpr int edges = 1;

  Bits<V> width;

  V value(Bits<V> at) const { return fromSigned(at) * (2 / unitsPerTurn); }
  V slope(Bits<V> /*at*/) const { return 2; }
  std::uint32_t edge(int /*index*/) const { return 0x80000000U; }
  static double jump(int /*index*/) { return -2; }
};

template <Lanes V>
using Saw = Wave<V, SawShape<V>>;

}  // namespace ringdown::RINGDOWN_ISA

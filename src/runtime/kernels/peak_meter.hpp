#pragma once

#include "dsp/lanes.hpp"

namespace ringdown::RINGDOWN_ISA {

/// Compares sizes by their bits, where NaN ranks above everything and so cannot slip past.
struct PeakMeter {
  native::Ints bits{};

  void add(Floats x) {
    const auto size = reinterpret_cast<native::Ints>(abs(x).lanes);
    bits = size > bits ? size : bits;
  }
  Floats peaks() const { return min(Floats(reinterpret_cast<native::Floats>(bits)), __builtin_inf()); }
};

}  // namespace ringdown::RINGDOWN_ISA

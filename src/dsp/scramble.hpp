#pragma once

#include "dsp/native.hpp"

namespace ringdown::RINGDOWN_ISA {

/// Turns a counter into random bits, so that no sample waits for the one before. The constants are Wellons's lowbias32.
template <class B>
B scramble(B x) {
  x = (x ^ (x >> 16)) * 0x7FEB352DU;
  x = (x ^ (x >> 15)) * 0x846CA68BU;
  return x ^ (x >> 16);
}

}  // namespace ringdown::RINGDOWN_ISA

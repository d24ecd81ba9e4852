#pragma once

#include <vector>

namespace ringdown {

/// An elliptic half-band low-pass as two chains of all-passes (c + 1/z^2) / (1 + c/z^2), which take the coefficients
/// in turn (Valenzuela and Constantinides, 1983). It passes up to `passTurns` per sample, which is below a quarter.
std::vector<double> designHalfBand(int coefficients, double passTurns);

}  // namespace ringdown

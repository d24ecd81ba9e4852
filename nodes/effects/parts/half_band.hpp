#pragma once

#include <vector>

namespace ringdown {

/// An elliptic half-band low-pass as two chains of all-passes (c + 1/z^2) / (1 + c/z^2), which take the coefficients
/// in turn (Valenzuela and Constantinides, 1983). It passes up to `passTurns` per sample, which is below a quarter.
std::vector<double> designHalfBand(int coefficients, double passTurns);

template <class V>
struct SamplePair {
  V early, late;
};

/// Doubles or halves the rate with that filter.
template <class V, int Count>
struct HalfBand {
  V past[Count + 2];

  SamplePair<V> allPasses(V even, V odd, const V* coefficients) {
    for (int i = 0; i < Count; i += 2) {
      const V nextEven = (even - past[i + 2]) * coefficients[i] + past[i];
      const V nextOdd = (odd - past[i + 3]) * coefficients[i + 1] + past[i + 1];
      past[i] = even;
      past[i + 1] = odd;
      even = nextEven;
      odd = nextOdd;
    }
    past[Count] = even;
    past[Count + 1] = odd;
    return {even, odd};
  }

  SamplePair<V> up(V in, const V* coefficients) { return allPasses(in, in, coefficients); }

  V down(SamplePair<V> in, const V* coefficients) {
    const SamplePair<V> paths = allPasses(in.late, in.early, coefficients);
    return 0.5 * (paths.early + paths.late);
  }
};

}  // namespace ringdown

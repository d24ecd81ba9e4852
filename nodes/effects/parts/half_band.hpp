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
  V states[Count];

  static V allPass(V in, V& state, V coefficient) {
    const V out = coefficient * in + state;
    state = in - coefficient * out;
    return out;
  }

  SamplePair<V> allPasses(V even, V odd, const V* coefficients) {
    for (int i = 0; i < Count; i += 2) {
      even = allPass(even, states[i], coefficients[i]);
      odd = allPass(odd, states[i + 1], coefficients[i + 1]);
    }
    return {even, odd};
  }

  SamplePair<V> up(V in, const V* coefficients) { return allPasses(in, in, coefficients); }

  V down(SamplePair<V> in, const V* coefficients) {
    const SamplePair<V> paths = allPasses(in.late, in.early, coefficients);
    return 0.5 * (paths.early + paths.late);
  }
};

}  // namespace ringdown

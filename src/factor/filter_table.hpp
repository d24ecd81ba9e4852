// From what a design tool wrote to the constants that the `filter` node runs on.
#pragma once

#include <optional>
#include <vector>

namespace ringdown {

struct RootForm;

/// One of three ways to give a filter, each as scipy means it.
struct FilterDesign {
  using Rows = std::vector<std::vector<double>>;

  std::vector<double> b{1};
  std::vector<double> a{1};
  std::optional<Rows> sos;
  Rows zeros;  ///< Each a real and an imaginary part, as are the poles.
  Rows poles;
  std::optional<double> gain;  ///< Set when it is given by roots.
  bool isParallel = false;
  double designRate = 0;  ///< 0 when it is not known.
};

/// Throws Error for a design that is malformed or unstable.
RootForm stableRootsOf(const FilterDesign& design);

/// The start of the table. The lists that it counts follow it in this order.
struct FilterHeader {
  /// b0, b1, b2, a1, a2, and 1 for the last section of a branch.
  static constexpr int sectionSize = 6;
  /// The pole, then the gain; each real part first.
  static constexpr int resonatorSize = 4;

  double directTaps;  ///< An FIR filter from the input to the output.
  double feedTaps;    ///< An FIR filter from the input, `delay` samples late, to every resonator and branch.
  double resonators;
  double sections;
  /// The same filter, but for `feedTaps`, in series after `seriesDelay` samples. The response reads its roots.
  double seriesSections;
  double delay;
  double seriesDelay;
  double history;  ///< How many past inputs the FIR filters need.
  double isParallel;
  double ringsForEver;
  double designRate;
};

/// Throws as stableRootsOf() does.
std::vector<double> filterTable(const FilterDesign& design);

FilterHeader filterHeaderOf(const std::vector<double>& table);

}  // namespace ringdown

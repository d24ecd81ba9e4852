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

/// (b0 + b1 / z + b2 / z^2) / (1 + a1 / z + a2 / z^2)
struct FilterSection {
  double b0 = 1;
  double b1 = 0;
  double b2 = 0;
  double a1 = 0;
  double a2 = 0;

  bool operator==(const FilterSection&) const = default;
};

using Cascade = std::vector<FilterSection>;

struct FilterTable {
  struct Resonator {
    double poleRe, poleIm, gainRe, gainIm;
    bool operator==(const Resonator&) const = default;
  };

  std::vector<double> direct;  ///< An FIR filter from the input to the output.
  std::vector<double> feed;    ///< An FIR filter from the input, `delay` samples late, to every resonator and branch.
  std::vector<Resonator> resonators;
  std::vector<Cascade> branches;
  int delay = 0;
  int history = 0;       ///< How many past inputs the FIR filters need.
  int sectionCount = 0;  ///< Of the resonators and branches together.
  /// The same filter, but for `feed`, in series after `seriesDelay` samples. The response reads its roots.
  Cascade series;
  int seriesDelay = 0;
  bool isParallel = false;
  bool ringsForEver = false;
  double designRate = 0;

  /// Every number that it runs on.
  std::vector<double> numbers() const;
  bool operator==(const FilterTable&) const = default;
};

/// Throws as stableRootsOf() does.
FilterTable filterTable(const FilterDesign& design);

}  // namespace ringdown

// A filter by its roots, from each of the ways that design tools write one. Bad designs throw Error.
#pragma once

#include <vector>

#include "numeric/linear_algebra.hpp"

namespace ringdown {

/// gain z^-delay, times (1 - zero / z) for each zero, over (1 - pole / z) for each pole.
/// No root is at the origin, and each complex one has its exact conjugate.
struct RootForm {
  std::vector<Complex> zeros;
  std::vector<Complex> poles;
  double gain = 1;
  int delay = 0;

  /// Puts `other` in series.
  RootForm& operator*=(const RootForm& other);
};

/// (b[0] + b[1] / z + ...) / (a[0] + a[1] / z + ...)
RootForm rootsOfPolynomials(std::vector<double> b, std::vector<double> a);

/// Rows of b0, b1, b2, a0, a1, a2.
RootForm rootsOfSections(const std::vector<std::vector<double>>& rows);

/// Conjugates need match only to the digits that they were typed with.
RootForm rootsAsGiven(const std::vector<Complex>& zeros, const std::vector<Complex>& poles, double gain);

/// Throws an Error that gives the radius of the worst pole, if one is outside the unit circle.
void requireStable(const RootForm& filter);

}  // namespace ringdown

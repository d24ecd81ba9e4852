#include "numeric/root_form.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <string_view>

#include "base/error.hpp"
#include "numeric/polynomial.hpp"
#include "numeric/wide.hpp"

namespace ringdown {
namespace {

constexpr double roundingError = std::numeric_limits<double>::epsilon();

/// Divides by (1 - root / z), for a root of 1 or -1, for as long as the remainder is within `tolerance` of the
/// coefficients' size. Designs put many zeros there, and rounding would scatter them in a ring.
void extractUnitRoots(std::vector<double>& coefficients, double root, double tolerance, std::vector<Complex>& roots) {
  std::vector<double> sizes(coefficients.size());
  std::transform(coefficients.begin(), coefficients.end(), sizes.begin(), [](double c) { return std::abs(c); });
  std::vector<Wide> left(coefficients.size());
  std::transform(coefficients.begin(), coefficients.end(), left.begin(), [](double c) { return Wide{c}; });
  while (left.size() > 1) {
    std::vector<Wide> quotient = left;
    for (std::size_t i = 1; i < quotient.size(); ++i) {
      quotient[i] = quotient[i] + quotient[i - 1] * root;
      sizes[i] += sizes[i - 1];
    }
    const std::size_t last = quotient.size() - 1;
    if (std::abs(quotient[last].high) > tolerance * sizes[last] || quotient[last - 1].high == 0) break;
    // The errors pile up towards the end, so the second half is divided from the other side.
    Wide carried;
    for (std::size_t i = last; i > (last + 1) / 2; --i) quotient[i - 1] = carried = (carried + left[i] * -1) * root;
    quotient.pop_back();
    left = std::move(quotient);
    roots.emplace_back(root);
  }
  coefficients.resize(left.size());
  std::transform(left.begin(), left.end(), coefficients.begin(), [](Wide c) { return c.high; });
}

/// Whether the polynomial is so near zero there that the rounding of its coefficients shows.
bool isSwampedAt(const std::vector<double>& coefficients, double point) {
  double value = 0;
  double size = 0;
  for (const double coefficient : coefficients) {
    value = value * point + coefficient;
    size += std::abs(coefficient);
  }
  return std::abs(value) < 1e7 * roundingError * size;
}

std::vector<Complex> pairedRoots(std::vector<Complex> given, std::string_view kind) {
  std::erase(given, Complex());
  std::vector<Complex> roots;
  while (!given.empty()) {
    const Complex root = given.back();
    given.pop_back();
    if (std::abs(root.imag()) < 1e-13 * std::abs(root)) {
      roots.emplace_back(root.real());
      continue;
    }
    const auto distance = [&](Complex other) { return std::abs(other - std::conj(root)); };
    const auto partner =
        std::min_element(given.begin(), given.end(), [&](Complex a, Complex b) { return distance(a) < distance(b); });
    if (partner == given.end() || distance(*partner) > std::min(1e-6 * std::abs(root), std::abs(root.imag()))) {
      throw Error(fmt::format("the {} [{}, {}] needs its conjugate [{}, {}], or the filter would not be real", kind,
                              root.real(), root.imag(), root.real(), -root.imag()));
    }
    const Complex mean = (root + std::conj(*partner)) / 2.0;
    roots.insert(roots.end(), {mean, std::conj(mean)});
    given.erase(partner);
  }
  return roots;
}

}  // namespace

RootForm& RootForm::operator*=(const RootForm& other) {
  zeros.insert(zeros.end(), other.zeros.begin(), other.zeros.end());
  poles.insert(poles.end(), other.poles.begin(), other.poles.end());
  gain *= other.gain;
  delay += other.delay;
  return *this;
}

RootForm rootsOfPolynomials(std::vector<double> b, std::vector<double> a) {
  // Leading zero coefficients of the numerator and the denominator cancel.
  while (a.size() > 1 && b.size() > 1 && a[0] == 0 && b[0] == 0) {
    a.erase(a.begin());
    b.erase(b.begin());
  }
  if (b.empty() || a.empty()) throw Error("a list of coefficients is empty");
  if (a[0] == 0) throw Error("a[0] is 0, so the output would depend on future input");
  while (a.back() == 0) a.pop_back();

  // A windowed design's end taps are rounding errors where they should be zero.
  double largest = 0;
  for (const double coefficient : b) largest = std::max(largest, std::abs(coefficient));
  const auto counts = [&](double coefficient) { return std::abs(coefficient) > 1e-3 * roundingError * largest; };
  b.erase(std::find_if(b.rbegin(), b.rend(), counts).base(), b.end());
  const auto first = std::find_if(b.begin(), b.end(), counts);
  RootForm filter{.gain = b.empty() ? 0 : *first / a[0], .delay = static_cast<int>(first - b.begin())};
  b.erase(b.begin(), first);

  if (!b.empty()) {
    // Where the denominator is tiny too, even the numerator's rounding errors are part of the response.
    for (const double root : {1.0, -1.0}) {
      if (b.size() > 3) extractUnitRoots(b, root, isSwampedAt(a, root) ? 0 : roundingError, filter.zeros);
    }
    filter *= {.zeros = polynomialRoots(b)};
  }
  // Whole numbers are exact, as in a chain of integrators.
  if (std::all_of(a.begin(), a.end(), [](double c) { return c == std::round(c); })) {
    for (const double root : {1.0, -1.0}) extractUnitRoots(a, root, 0, filter.poles);
  }
  filter *= {.poles = polynomialRoots(a)};
  return filter;
}

RootForm rootsOfSections(const std::vector<std::vector<double>>& rows) {
  RootForm filter;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const std::vector<double>& row = rows[i];
    if (row.size() != 6)
      throw Error(fmt::format("section {} has {} numbers, not b0, b1, b2, a0, a1, a2", i + 1, row.size()));
    if (row[3] == 0) throw Error(fmt::format("section {} has an a0 of 0; it is usually 1", i + 1));
    filter *= rootsOfPolynomials({row.begin(), row.begin() + 3}, {row.begin() + 3, row.end()});
  }
  return filter;
}

RootForm rootsAsGiven(const std::vector<Complex>& zeros, const std::vector<Complex>& poles, double gain) {
  return {pairedRoots(zeros, "zero"), pairedRoots(poles, "pole"), gain};
}

void requireStable(const RootForm& filter) {
  double radius = 0;
  for (const Complex pole : filter.poles) {
    if (!(std::abs(pole) <= radius)) radius = std::abs(pole);
  }
  if (radius <= 1 + 1e-9) return;
  const int digits = radius < 1.001 ? 10 : 6;
  throw Error(
      fmt::format("the filter is unstable: it has a pole at radius {:.{}g}, outside the unit circle", radius, digits));
}

}  // namespace ringdown

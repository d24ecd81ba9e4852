// Polynomial approximations are fitted here, mostly at compile time, so that no coefficient has to be taken on trust.
#pragma once

#include <array>
#include <cstddef>
#include <numbers>

namespace ringdown {

inline constexpr double pi = std::numbers::pi;

/// sin(x) / x, from x squared.
constexpr double sincSeries(double squared) {
  double sum = 1;
  for (int n = 40; n > 0; n -= 2) sum = 1 - sum * squared / (n * (n + 1));
  return sum;
}

/// cos(x), from x squared.
constexpr double cosSeries(double squared) {
  double sum = 1;
  for (int n = 40; n > 0; n -= 2) sum = 1 - sum * squared / (n * (n - 1));
  return sum;
}

/// (exp(x) - 1) / x
constexpr double expm1Series(double x) {
  double sum = 1;
  for (int n = 30; n > 1; --n) sum = 1 + sum * x / n;
  return sum;
}

/// The coefficients, lowest power first, of the polynomial that meets `function` at the Chebyshev points of a range.
template <std::size_t Terms, class Function>
constexpr std::array<double, Terms> fitPolynomial(Function function, double low, double high) {
  std::array<double, Terms> points{};
  std::array<double, Terms> terms{};
  for (std::size_t i = 0; i < Terms; ++i) {
    const double angle = pi * (static_cast<double>(i) + 0.5) / Terms;
    points[i] = low + (high - low) * (1 - cosSeries(angle * angle)) / 2;
    terms[i] = function(points[i]);
  }
  // Newton's divided differences, then multiplied out in place.
  for (std::size_t order = 1; order < Terms; ++order) {
    for (std::size_t i = Terms - 1; i >= order; --i)
      terms[i] = (terms[i] - terms[i - 1]) / (points[i] - points[i - order]);
  }
  for (std::size_t point = Terms - 1; point-- > 0;) {
    for (std::size_t i = point; i + 1 < Terms; ++i) terms[i] -= points[point] * terms[i + 1];
  }
  return terms;
}

}  // namespace ringdown

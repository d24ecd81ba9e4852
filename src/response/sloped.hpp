#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstdint>
#include <numbers>

#include "numeric/linear_algebra.hpp"

namespace ringdown {

/// A function of w = 1 / z at one point, with its slope w d/dw, both times 2^exponent. The slope gives group delay and
/// Newton steps; the exponent lets long delays be evaluated far from the unit circle.
struct Sloped {
  Complex value;
  Complex slope;
  std::int64_t exponent = 0;

  /// w^power, given log w.
  static Sloped power(Complex logW, double power) {
    const double octaves = power * logW.real() / std::numbers::ln2;
    const double whole = std::abs(octaves) > 64 ? std::round(octaves) : 0;
    const Complex result = std::polar(std::exp2(octaves - whole), power * logW.imag());
    return {result, result * power, static_cast<std::int64_t>(whole)};
  }

  bool isZero() const { return value == 0.0 && slope == 0.0; }
  /// The value as an ordinary number, which may overflow.
  Complex plain() const { return atExponent(0).value; }
  double log2Size() const { return std::log2(std::abs(value)) + static_cast<double>(exponent); }
  /// The slope of its logarithm. On the unit circle the real part is the group delay in samples.
  Complex logSlope() const { return slope / value; }

  Sloped inverse() const {
    const Complex reciprocal = std::conj(value) * (1 / std::norm(value));
    return Sloped{reciprocal, -slope * reciprocal * reciprocal, -exponent}.normalized();
  }

  Sloped operator-() const { return {-value, -slope, exponent}; }

  friend Sloped operator*(const Sloped& a, const Sloped& b) {
    return Sloped{a.value * b.value, a.slope * b.value + a.value * b.slope, a.exponent + b.exponent}.normalized();
  }

  Sloped& operator+=(const Sloped& other) {
    if (exponent == other.exponent) return *this = {value + other.value, slope + other.slope, exponent};
    if (other.isZero()) return *this;
    if (isZero()) return *this = other;
    const std::int64_t larger = std::max(exponent, other.exponent);
    return *this = atExponent(larger) += other.atExponent(larger);
  }

  Sloped normalized() const {
    const double size = std::abs(value.real()) + std::abs(value.imag());
    if ((size > 1e-40 && size < 1e40) || !std::isnormal(size)) return *this;
    return atExponent(exponent + std::ilogb(size));
  }

 private:
  Sloped atExponent(std::int64_t wanted) const {
    const double scale = std::exp2(static_cast<double>(exponent - wanted));
    return {value * scale, slope * scale, wanted};
  }
};

/// A place in the plane of w = 1 / z.
struct PlanePoint {
  Complex logW;
  Complex w;

  explicit PlanePoint(Complex logOfW) : logW(logOfW), w(std::exp(logOfW)) {}

  static PlanePoint atAngle(double radians) { return PlanePoint({0, -radians}); }
  static PlanePoint atZ(Complex z) { return PlanePoint(-std::log(z)); }
};

}  // namespace ringdown

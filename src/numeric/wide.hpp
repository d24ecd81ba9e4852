#pragma once

#include <cmath>

namespace ringdown {

/// A double-double: an unevaluated sum of two doubles, with about 32 digits.
struct Wide {
  double high = 0;
  double low = 0;

  friend Wide operator+(Wide a, Wide b) {
    const double sum = a.high + b.high;
    const double fromB = sum - a.high;
    const double rest = (a.high - (sum - fromB)) + (b.high - fromB) + a.low + b.low;
    const double total = sum + rest;
    return {total, rest - (total - sum)};
  }
  friend Wide operator*(Wide a, double b) {
    const double product = std::fma(a.high, b, 0);  // Spelled so that the compiler cannot fuse it into a later sum.
    return {product, std::fma(a.high, b, -product) + a.low * b};
  }
};

}  // namespace ringdown

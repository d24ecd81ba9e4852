#include "nodes/effects/parts/half_band.hpp"

#include <cmath>
#include <numbers>

namespace ringdown {
namespace {

double arithmeticGeometricMean(double a, double b) {
  for (int round = 0; round < 12; ++round) {
    const double product = a * b;
    a = (a + b) / 2;
    b = std::sqrt(product);
  }
  return a;
}

/// Jacobi's first theta function over his fourth: sqrt(k) sn(2 K angle / pi).
double thetaRatio(double nome, double angle) {
  double first = 0;
  double fourth = 0;
  for (int n = -8; n <= 8; ++n) {
    const double sign = n % 2 == 0 ? 1 : -1;
    first += sign * std::pow(nome, (n + 0.5) * (n + 0.5)) * std::sin((2 * n + 1) * angle);
    fourth += sign * std::pow(nome, n * n) * std::cos(2 * n * angle);
  }
  return first / fourth;
}

}  // namespace

std::vector<double> designHalfBand(int coefficients, double passTurns) {
  using std::numbers::pi;
  const double modulus = std::pow(std::tan(pi * passTurns), 2);
  const double nome = std::exp(-pi * arithmeticGeometricMean(1, std::sqrt(1 - modulus * modulus)) /
                               arithmeticGeometricMean(1, modulus));
  std::vector<double> result;
  for (int index = 1; index <= coefficients; ++index) {
    const double squared = std::pow(thetaRatio(nome, pi * index / (2 * coefficients + 1)), 2);
    // The analogue prototype's poles lie on the unit circle, this far left of the axis.
    const double damping = std::sqrt((1 - squared * modulus) * (1 - squared / modulus)) / (1 + squared);
    result.push_back((1 - damping) / (1 + damping));
  }
  return result;
}

}  // namespace ringdown

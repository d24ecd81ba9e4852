#include "numeric/polynomial.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <utility>

#include "numeric/wide.hpp"

namespace ringdown {
namespace {

/// Above this, eigenvalues take too long. Such polynomials are FIR filters and combs, whose roots are well spread.
constexpr std::size_t mostEigenvalueDegree = 200;
constexpr int mostSweeps = 500;

struct WideComplex {
  Wide re;
  Wide im;

  WideComplex timesPlus(Complex z, const WideComplex& added) const {
    return {re * z.real() + im * -z.imag() + added.re, re * z.imag() + im * z.real() + added.im};
  }
  Complex rounded() const { return {re.high, im.high}; }
};

struct ValueAndSlope {
  Complex value;
  Complex slope;
};

ValueAndSlope preciseValue(const std::vector<double>& coefficients, Complex z) {
  WideComplex value;
  WideComplex slope;
  for (const double coefficient : coefficients) {
    slope = slope.timesPlus(z, value);
    value = value.timesPlus(z, {{coefficient}, {}});
  }
  return {value.rounded(), slope.rounded()};
}

/// Outside the unit circle it works in 1 / z, so that nothing overflows.
Complex plainLogSlope(const std::vector<double>& coefficients, Complex z) {
  const std::size_t degree = coefficients.size() - 1;
  const bool outside = std::norm(z) > 1;
  const Complex x = outside ? 1.0 / z : z;
  Complex value;
  Complex slope;
  for (std::size_t i = 0; i <= degree; ++i) {
    slope = slope * x + value;
    value = value * x + coefficients[outside ? degree - i : i];
  }
  return outside ? x * (static_cast<double>(degree) - x * slope / value) : slope / value;
}

std::vector<Complex> quadraticRoots(double a, double b, double c) {
  const double half = -b / 2;
  const double discriminant = (Wide{half} * half + Wide{a} * -c).high;
  const double spread = std::sqrt(std::abs(discriminant));
  if (discriminant < 0) return {{half / a, spread / a}, {half / a, -spread / a}};
  const double larger = half + std::copysign(spread, half);
  return {larger / a, c / larger};
}

/// Scales rows against columns by powers of two, which keeps the eigenvalues and shrinks their errors.
void balance(SquareMatrix& matrix) {
  for (bool changed = true; changed;) {
    changed = false;
    for (std::size_t i = 0; i < matrix.size(); ++i) {
      double column = 0;
      double row = 0;
      for (std::size_t k = 0; k < matrix.size(); ++k) {
        if (k == i) continue;
        column += std::abs(matrix(k, i));
        row += std::abs(matrix(i, k));
      }
      const double scale = std::exp2(std::round(std::log2(row / column) / 2));
      if (!(column * scale + row / scale < 0.9 * (column + row))) continue;
      for (std::size_t k = 0; k < matrix.size(); ++k) {
        matrix(k, i) *= scale;
        matrix(i, k) /= scale;
      }
      changed = true;
    }
  }
}

std::vector<Complex> companionEigenvalues(const std::vector<double>& coefficients) {
  SquareMatrix companion(coefficients.size() - 1);
  for (std::size_t i = 0; i < companion.size(); ++i) {
    companion(0, i) = -coefficients[i + 1] / coefficients[0];
    if (i > 0) companion(i, i - 1) = 1;
  }
  balance(companion);
  return eigenvalues(companion);
}

/// Each edge of the convex hull of log |c[i]| stands for as many roots as it is long, at the radius that is its slope.
std::vector<Complex> guessesFromHull(const std::vector<double>& coefficients) {
  const auto slope = [&](std::size_t from, std::size_t to) {
    return std::log(std::abs(coefficients[to] / coefficients[from])) / static_cast<double>(to - from);
  };
  std::vector<std::size_t> hull{0};
  for (std::size_t i = 1; i < coefficients.size(); ++i) {
    if (coefficients[i] == 0) continue;
    while (hull.size() > 1 && slope(hull[hull.size() - 2], hull.back()) <= slope(hull.back(), i)) hull.pop_back();
    hull.push_back(i);
  }
  std::vector<Complex> guesses;
  for (std::size_t edge = 1; edge < hull.size(); ++edge) {
    const Complex turn = std::polar(1.0, 2.4 * static_cast<double>(edge - 1));
    for (const Complex guess :
         guessesOnCircle(hull[edge] - hull[edge - 1], std::exp(slope(hull[edge - 1], hull[edge])))) {
      guesses.push_back(guess * turn);
    }
  }
  return guesses;
}

/// How far the roots' product strays from the polynomial, just outside the unit circle at each of `probes`' angles.
double mismatch(const std::vector<double>& coefficients, const std::vector<Complex>& roots,
                const std::vector<Complex>& probes) {
  double worst = 0;
  for (const Complex probe : probes) {
    const Complex z = std::polar(1.0001, std::arg(probe));
    Complex product = coefficients[0];
    for (const Complex root : roots) product *= z - root;
    worst = std::max(worst, std::abs(product / preciseValue(coefficients, z).value - 1.0));
  }
  return worst;
}

std::vector<Complex> withExactConjugates(std::vector<Complex> roots) {
  std::sort(roots.begin(), roots.end(), [](Complex a, Complex b) { return std::abs(a.imag()) < std::abs(b.imag()); });
  std::vector<Complex> paired;
  while (!roots.empty()) {
    const Complex root = roots.back();
    roots.pop_back();
    const auto distance = [&](Complex other) { return std::norm(other - std::conj(root)); };
    const auto partner =
        std::min_element(roots.begin(), roots.end(), [&](Complex a, Complex b) { return distance(a) < distance(b); });
    if (partner == roots.end() || distance(*partner) >= root.imag() * root.imag()) {
      paired.emplace_back(root.real());
      continue;
    }
    const Complex mean = (root + std::conj(*partner)) / 2.0;
    paired.insert(paired.end(), {mean, std::conj(mean)});
    roots.erase(partner);
  }
  return paired;
}

}  // namespace

std::vector<Complex> guessesOnCircle(std::size_t count, double radius) {
  std::vector<Complex> guesses(count);
  for (std::size_t i = 0; i < count; ++i) {
    guesses[i] =
        std::polar(radius, 2 * std::numbers::pi * (static_cast<double>(i) + 0.27) / static_cast<double>(count));
  }
  return guesses;
}

std::vector<Complex> convergedRoots(std::vector<Complex> guesses, const std::function<Complex(Complex)>& logSlope) {
  struct Moving {
    std::size_t index = 0;
    double lastStep = std::numeric_limits<double>::infinity();
    int stalls = 0;
  };
  std::vector<Moving> moving(guesses.size());
  for (std::size_t i = 0; i < moving.size(); ++i) moving[i].index = i;
  constexpr int settled = 4;
  for (int sweep = 0; sweep < mostSweeps && !moving.empty(); ++sweep) {
    for (Moving& root : moving) {
      Complex& z = guesses[root.index];
      Complex repulsion;
      for (const Complex other : guesses) {
        if (other != z) repulsion += std::conj(z - other) * (1 / std::norm(z - other));
      }
      const Complex step = 1.0 / (logSlope(z) - repulsion);
      const double size = std::abs(step) / std::abs(z);
      if (std::isfinite(size)) z -= step;
      // Small steps that no longer shrink are rounding noise.
      if (size < 1e-9 && size >= root.lastStep) ++root.stalls;
      if (!std::isfinite(size) || size < 4e-16) root.stalls = settled;
      root.lastStep = size;
    }
    std::erase_if(moving, [](const Moving& root) { return root.stalls >= settled; });
  }
  return withExactConjugates(std::move(guesses));
}

std::vector<Complex> polynomialRoots(const std::vector<double>& coefficients) {
  const std::size_t degree = coefficients.size() - 1;
  if (degree == 0) return {};
  if (degree == 1) return {-coefficients[1] / coefficients[0]};
  if (degree == 2) return quadraticRoots(coefficients[0], coefficients[1], coefficients[2]);
  if (degree > mostEigenvalueDegree) {
    return convergedRoots(guessesFromHull(coefficients), [&](Complex z) { return plainLogSlope(coefficients, z); });
  }

  const std::vector<Complex> estimates = companionEigenvalues(coefficients);
  std::vector<Complex> guesses = estimates.empty() ? guessesFromHull(coefficients) : estimates;
  for (std::size_t i = 0; i < degree; ++i) guesses[i] *= 1.0 + std::polar(1e-6, 1.0 + static_cast<double>(i));
  const std::vector<Complex> polished = convergedRoots(std::move(guesses), [&](Complex z) {
    if (std::abs(z) > 4) return plainLogSlope(coefficients, z);
    const auto [value, slope] = preciseValue(coefficients, z);
    return slope / value;
  });
  // Around a repeated root, polished roots have independent errors, while the eigenvalues' errors cancel.
  const bool estimatesWin =
      !estimates.empty() && mismatch(coefficients, estimates, polished) < mismatch(coefficients, polished, polished);
  return estimatesWin ? estimates : polished;
}

}  // namespace ringdown

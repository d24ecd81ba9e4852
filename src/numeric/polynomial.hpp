#pragma once

#include <functional>
#include <vector>

#include "numeric/linear_algebra.hpp"

namespace ringdown {

/// The roots of c[0] z^n + ... + c[n], where c[0] and c[n] are not zero. Conjugates are exact.
/// Those of a narrow filter crowd together, so they are polished in twice double precision.
std::vector<Complex> polynomialRoots(const std::vector<double>& coefficients);

/// Moves every guess to a root of a real polynomial f at once (Aberth's method), given only f'(z) / f(z).
/// There must be as many guesses as roots, all different and not in conjugate pairs.
std::vector<Complex> convergedRoots(std::vector<Complex> guesses, const std::function<Complex(Complex)>& logSlope);

/// Starting guesses, spaced evenly around a circle and rotated so that no two are conjugates.
std::vector<Complex> guessesOnCircle(std::size_t count, double radius);

}  // namespace ringdown

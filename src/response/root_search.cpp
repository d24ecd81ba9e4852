#include "response/root_search.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "numeric/polynomial.hpp"

namespace ringdown {

RootSearch::RootSearch(Polynomial polynomial, std::size_t highestDegree) : polynomial_(std::move(polynomial)) {
  // Roots nearer the origin than e^-this count as being there, and those as far out as being at infinity.
  constexpr double logOfFar = 18;
  // Far from every root it is a plain power of w.
  const Sloped low = polynomial_(PlanePoint({-logOfFar, 1}));
  const Sloped high = polynomial_(PlanePoint({logOfFar, 1}));
  const double lowest = std::round(low.logSlope().real());
  const double highest = std::min(std::round(high.logSlope().real()), static_cast<double>(highestDegree));
  if (!(lowest >= 0 && highest >= lowest)) return;
  lowestPower_ = lowest;
  count_ = static_cast<std::size_t>(highest - lowest);
  const double logProduct = (high.log2Size() - low.log2Size()) * std::numbers::ln2 - logOfFar * (highest + lowest);
  if (count_ > 0) meanRadius_ = std::exp(logProduct / (highest - lowest));
}

RootSearch::RootSearch(const FeedbackLoop& loop)
    : RootSearch([&loop](const PlanePoint& point) { return loop.characteristicAt(point); }, loop.order()) {}

std::optional<std::vector<Complex>> RootSearch::roots(const std::vector<Complex>& hints) const {
  std::vector<Complex> guesses = guessesOnCircle(count_ - std::min(count_, hints.size()), meanRadius_);
  for (std::size_t i = 0; guesses.size() < count_; ++i) {
    const double width = std::max(std::abs(1 - std::abs(hints[i])), 1e-4);
    guesses.push_back(hints[i] + std::polar(width / 2, 1.0 + static_cast<double>(i)));
  }
  const double highestPower = lowestPower_ + static_cast<double>(count_);
  std::vector<Complex> found = convergedRoots(
      std::move(guesses), [&](Complex z) { return (highestPower - polynomial_(PlanePoint::atZ(z)).logSlope()) / z; });
  if (!explains(found)) return std::nullopt;
  return found;
}

bool RootSearch::explains(const std::vector<Complex>& found) const {
  for (const double angle : {0.11, 0.73, 1.9, 2.9}) {
    const PlanePoint point({-1 / (static_cast<double>(count_) + 10), angle});
    Complex logSlope = lowestPower_;
    for (const Complex root : found) logSlope -= root * point.w / (1.0 - root * point.w);
    if (!(std::abs(logSlope - polynomial_(point).logSlope()) < 1e-3)) return false;
  }
  return true;
}

}  // namespace ringdown

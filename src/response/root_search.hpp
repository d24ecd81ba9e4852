#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <vector>

#include "response/network.hpp"

namespace ringdown {

/// Counts the roots of a polynomial in w = 1 / z, and finds them as values of z, only by evaluating it.
class RootSearch {
 public:
  using Polynomial = std::function<Sloped(const PlanePoint&)>;

  RootSearch(Polynomial polynomial, std::size_t highestDegree);
  /// For the loop's poles. The loop must outlive it.
  explicit RootSearch(const FeedbackLoop& loop);

  std::size_t count() const { return count_; }
  long lowestPower() const { return static_cast<long>(lowestPower_); }

  /// Starts from next to `hints`. Nothing when the roots fail to multiply back into the polynomial.
  std::optional<std::vector<Complex>> roots(const std::vector<Complex>& hints = {}) const;

 private:
  bool explains(const std::vector<Complex>& found) const;

  Polynomial polynomial_;
  double lowestPower_ = 0;
  std::size_t count_ = 0;
  double meanRadius_ = 1;
};

}  // namespace ringdown

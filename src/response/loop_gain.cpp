#include "response/loop_gain.hpp"

#include <algorithm>
#include <limits>

namespace ringdown {
namespace {

constexpr std::size_t mostTearsForNorm = 32;

double magnitudeBound(const FeedbackLoop& loop, const std::vector<Complex>& gains) {
  // For any positive levels, the largest growth in one round bounds the spectral radius. Averaging tightens it.
  std::vector<double> levels(loop.torn().size(), 1);
  double growth = 0;
  for (int round = loop.torn().size() == 1 ? 1 : 16; round > 0; --round) {
    std::vector<double> sums(loop.size());
    for (std::size_t i = 0; i < loop.links().size(); ++i) {
      const int from = loop.links()[i].from;
      sums[loop.links()[i].to] +=
          std::sqrt(std::norm(gains[i])) * (loop.tearOf(from) >= 0 ? levels[loop.tearOf(from)] : sums[from]);
    }
    growth = 0;
    for (std::size_t i = 0; i < loop.torn().size(); ++i) {
      if (!(sums[loop.torn()[i]] / levels[i] <= growth)) growth = sums[loop.torn()[i]] / levels[i];
      levels[i] = (levels[i] + sums[loop.torn()[i]]) / 2;
    }
  }
  return growth;
}

/// If so, each long delay only rotates one row of the loop's matrix, which leaves its norm alone.
bool tearsFollowDelays(const FeedbackLoop& loop) {
  std::vector<int> entering(loop.size());
  std::vector<int> leaving(loop.size());
  std::vector<int> next(loop.size());
  for (const Link& link : loop.links()) {
    ++entering[link.to];
    ++leaving[link.from];
    next[link.from] = link.to;
  }
  return std::all_of(loop.links().begin(), loop.links().end(), [&](const Link& link) {
    int vertex = link.to;
    while (loop.tearOf(vertex) < 0 && entering[vertex] == 1 && leaving[vertex] == 1) vertex = next[vertex];
    return link.transfer.delay <= 2 || (loop.tearOf(vertex) >= 0 && entering[vertex] == 1);
  });
}

/// Unlike the bound by magnitudes, this is tight for an orthogonal matrix between delays, as in a reverb.
double normBound(const FeedbackLoop& loop, const std::vector<Complex>& gains) {
  const std::size_t tears = loop.torn().size();
  std::vector<Complex> rows(loop.size() * tears);
  for (std::size_t i = 0; i < loop.links().size(); ++i) {
    const Link& link = loop.links()[i];
    if (loop.tearOf(link.from) >= 0) {
      rows[link.to * tears + loop.tearOf(link.from)] += gains[i];
    } else {
      for (std::size_t k = 0; k < tears; ++k) rows[link.to * tears + k] += gains[i] * rows[link.from * tears + k];
    }
  }
  // Gershgorin's bound on the matrix times its adjoint, which is tight in one order or the other.
  const auto bound = [&](const auto& cell) {
    double largest = 0;
    for (std::size_t a = 0; a < tears; ++a) {
      double sum = 0;
      for (std::size_t b = 0; b < tears; ++b) {
        Complex product;
        for (std::size_t k = 0; k < tears; ++k) product += cell(a, k) * std::conj(cell(b, k));
        sum += std::abs(product);
      }
      largest = std::isfinite(sum) ? std::max(largest, sum) : std::numeric_limits<double>::infinity();
    }
    return std::sqrt(largest);
  };
  return std::min(bound([&](std::size_t a, std::size_t k) { return rows[loop.torn()[a] * tears + k]; }),
                  bound([&](std::size_t a, std::size_t k) { return rows[loop.torn()[k] * tears + a]; }));
}

}  // namespace

double gainBoundAt(const FeedbackLoop& loop, double angle) {
  const PlanePoint point = PlanePoint::atAngle(angle);
  std::vector<Complex> gains;
  gains.reserve(loop.links().size());
  for (const Link& link : loop.links()) gains.push_back(link.at(point).plain());
  const double bound = magnitudeBound(loop, gains);
  return bound > 0.9 && loop.torn().size() > 1 && loop.torn().size() <= mostTearsForNorm && tearsFollowDelays(loop)
             ? std::min(bound, normBound(loop, gains))
             : bound;
}

}  // namespace ringdown

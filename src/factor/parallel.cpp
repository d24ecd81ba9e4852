#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "factor/factoring.hpp"
#include "factor/gain_grid.hpp"

namespace ringdown {
namespace {

/// A cluster's sections number about the square of its size, so past this the series form serves better.
constexpr std::size_t largestCluster = 8;

/// The divided differences f[q0], f[q0, q1], ... of a product of linear factors. Built up factor by factor, they never
/// divide by the distance between two of the points, so those may be as close as they like.
class DividedDifferences {
 public:
  DividedDifferences(std::vector<Complex> points, double constant)
      : points_(std::move(points)), values_(points_.size()) {
    values_[0] = constant;
  }

  /// Multiplies by (z - root).
  void multiply(Complex root) {
    for (std::size_t i = values_.size(); i-- > 0;) values_[i] = values_[i] * (points_[i] - root) + previous(i);
    rescale();
  }
  void divide(Complex root) {
    for (std::size_t i = 0; i < values_.size(); ++i) values_[i] = (values_[i] - previous(i)) / (points_[i] - root);
    rescale();
  }

  Complex operator[](std::size_t i) const {
    return {std::ldexp(values_[i].real(), exponent_), std::ldexp(values_[i].imag(), exponent_)};
  }

 private:
  Complex previous(std::size_t i) const { return i == 0 ? 0 : values_[i - 1]; }

  void rescale() {
    double largest = 0;
    for (const Complex value : values_) largest = std::max({largest, std::abs(value.real()), std::abs(value.imag())});
    if (!std::isnormal(largest) || (largest > 1e-50 && largest < 1e50)) return;
    const int shift = std::ilogb(largest);
    for (Complex& value : values_) value *= std::ldexp(1.0, -shift);
    exponent_ += shift;
  }

  std::vector<Complex> points_;
  std::vector<Complex> values_;
  int exponent_ = 0;
};

/// Poles that are expanded together.
struct PoleCluster {
  std::vector<std::size_t> members;  ///< Indices of real poles and of the upper one of each pair.
  std::vector<Cascade> branches;
  double logPeak = 0;  ///< The log of its loudest branch's peak gain.
};

class PartialFractions {
 public:
  explicit PartialFractions(const RootForm& filter) : filter_(filter), grid_(filter) {
    for (const Complex pole : filter.poles) {
      if (pole.imag() >= 0) poles_.push_back(pole);
    }
    const int excess = filter.delay + static_cast<int>(filter.zeros.size()) - static_cast<int>(filter.poles.size()) + 1;
    delay_ = std::max(excess, 0);
    zerosAtOrigin_ = delay_ - excess;
  }

  int delay() const { return delay_; }

  /// Nothing when the poles are too close for partial fractions to be of any use.
  std::optional<std::vector<Cascade>> branches(const Cascade& series, double mostBranchGain) const {
    const double limit = GainGrid::peak(grid_.of(series)) + std::log(mostBranchGain);
    std::vector<PoleCluster> clusters;
    for (std::size_t i = 0; i < poles_.size(); ++i) clusters.push_back(expanded({i}));
    while (!clusters.empty()) {
      const auto loudest =
          std::max_element(clusters.begin(), clusters.end(), [](auto& a, auto& b) { return a.logPeak < b.logPeak; });
      if (loudest->logPeak <= limit) break;
      std::vector<std::size_t> members = loudest->members;
      clusters.erase(loudest);
      if (clusters.size() <= 1) return std::nullopt;
      const auto nearest = std::min_element(clusters.begin(), clusters.end(), [&](auto& a, auto& b) {
        return distance(members, a.members) < distance(members, b.members);
      });
      members.insert(members.end(), nearest->members.begin(), nearest->members.end());
      if (members.size() > largestCluster) return std::nullopt;
      *nearest = expanded(std::move(members));
    }
    const auto angle = [&](const PoleCluster& cluster) { return std::abs(std::arg(poles_[cluster.members[0]])); };
    std::stable_sort(clusters.begin(), clusters.end(), [&](auto& a, auto& b) { return angle(a) < angle(b); });
    std::vector<Cascade> all;
    for (const PoleCluster& cluster : clusters) all.insert(all.end(), cluster.branches.begin(), cluster.branches.end());
    return all;
  }

 private:
  double distance(const std::vector<std::size_t>& first, const std::vector<std::size_t>& second) const {
    double least = std::numeric_limits<double>::infinity();
    for (const std::size_t i : first) {
      for (const std::size_t k : second) least = std::min(least, std::norm(poles_[i] - poles_[k]));
    }
    return least;
  }

  /// The divided differences of H(z) z^(delay - 1) without the cluster's own poles, at those poles.
  DividedDifferences differencesAt(const std::vector<std::size_t>& members) const {
    std::vector<Complex> points;
    for (const std::size_t i : members) {
      points.push_back(poles_[i]);
      if (poles_[i].imag() > 0) points.push_back(std::conj(poles_[i]));
    }
    DividedDifferences differences(std::move(points), filter_.gain);
    for (const Complex zero : filter_.zeros) differences.multiply(zero);
    for (int i = 0; i < zerosAtOrigin_; ++i) differences.multiply(0);
    for (std::size_t i = 0; i < poles_.size(); ++i) {
      if (std::find(members.begin(), members.end(), i) != members.end()) continue;
      differences.divide(poles_[i]);
      if (poles_[i].imag() > 0) differences.divide(std::conj(poles_[i]));
    }
    return differences;
  }

  /// Newton's form: each member starts a branch, which then runs through all the later members.
  /// For a lone pole this is its residue.
  PoleCluster expanded(std::vector<std::size_t> members) const {
    const DividedDifferences differences = differencesAt(members);
    PoleCluster cluster{.members = std::move(members), .logPeak = -std::numeric_limits<double>::infinity()};
    std::size_t point = 0;
    for (const std::size_t i : cluster.members) {
      const Complex pole = poles_[i];
      const bool isPair = pole.imag() > 0;
      FilterSection section =
          isPair ? FilterSection{0, 0, 1, -2 * pole.real(), std::norm(pole)} : FilterSection{0, 1, 0, -pole.real(), 0};
      for (Cascade& branch : cluster.branches) branch.push_back(section);
      section.b0 = differences[isPair ? point + 1 : point].real();
      section.b1 = isPair ? (differences[point] - differences[point + 1] * pole).real() : 0;
      section.b2 = 0;
      cluster.branches.push_back({section});
      point += isPair ? 2 : 1;
      if (!std::isfinite(section.b0 + section.b1)) cluster.logPeak = std::numeric_limits<double>::infinity();
    }
    for (const Cascade& branch : cluster.branches) {
      cluster.logPeak = std::max(cluster.logPeak, GainGrid::peak(grid_.of(branch)));
    }
    return cluster;
  }

  const RootForm& filter_;
  GainGrid grid_;
  std::vector<Complex> poles_;
  int delay_ = 0;
  int zerosAtOrigin_ = 0;
};

std::vector<double> firstSamples(const Factoring& series, int count) {
  std::vector<double> samples(static_cast<std::size_t>(count));
  if (series.delay < count) samples[static_cast<std::size_t>(series.delay)] = 1;
  for (const FilterSection& section : series.branches[0]) {
    double next = 0;
    double afterNext = 0;
    for (double& sample : samples) {
      const double in = sample;
      sample = section.b0 * in + next;
      next = section.b1 * in - section.a1 * sample + afterNext;
      afterNext = section.b2 * in - section.a2 * sample;
    }
  }
  return samples;
}

}  // namespace

Factoring factorInParallel(const RootForm& filter, double mostBranchGain) {
  Factoring series = factorInSeries(filter);
  if (filter.gain == 0) return series;
  const PartialFractions fractions(filter);
  auto branches = fractions.branches(series.branches[0], mostBranchGain);
  if (!branches) return series;
  return {Factoring::Form::parallel, firstSamples(series, fractions.delay()), fractions.delay(), std::move(*branches)};
}

std::optional<ResonatorTerm> asResonator(const Cascade& branch) {
  const FilterSection& section = branch.front();
  const double real = -section.a1 / 2;
  const double imaginarySquared = std::fma(-real, real, section.a2);
  if (branch.size() > 1 || section.b2 != 0 || imaginarySquared <= 0) return std::nullopt;
  const Complex pole(real, std::sqrt(imaginarySquared));
  // A pair that decays within a cycle is nearly a double real pole, and nearly all its state would be imaginary.
  if (pole.imag() < 0.01 * (1 - std::abs(pole))) return std::nullopt;
  return ResonatorTerm{(section.b0 * pole + section.b1) / Complex(0, pole.imag()), pole};
}

}  // namespace ringdown

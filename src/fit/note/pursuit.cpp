// Modes are added one at a time. Each is refined together with those that overlap it, by Levenberg-Marquardt with the
// gains solved exactly at each step.
#include "fit/note/pursuit.hpp"

#include <algorithm>
#include <utility>

#include "fit/note/residual.hpp"

namespace ringdown {
namespace {

constexpr std::size_t largestGroup = 6;
/// Each mode's own energy costs this much, which rules out huge pairs that cancel.
constexpr double ownEnergyPenalty = 0.002;
/// Of the weighted energy, which starts at about 2.
constexpr double leastWorth = 1e-4;

/// Gauss-Jordan elimination on a Hermitian matrix, which inverts its first rows and columns in place. The columns after
/// them become solutions, and the block below those the Schur complement.
class SweptMatrix {
 public:
  explicit SweptMatrix(std::size_t size = 0) : size_(size), cells_(size * size) {}

  Complex& operator()(std::size_t row, std::size_t column) { return cells_[row * size_ + column]; }
  void setPair(std::size_t row, std::size_t column, Complex value) {
    (*this)(column, row) = std::conj(value);
    (*this)(row, column) = value;
  }

  void sweep(std::size_t pivots) {
    SweptMatrix& m = *this;
    for (std::size_t pivot = 0; pivot < pivots; ++pivot) {
      const double inverse = 1 / std::max(m(pivot, pivot).real(), 1e-30);
      m(pivot, pivot) = 1;
      for (std::size_t column = 0; column < size_; ++column) m(pivot, column) *= inverse;
      for (std::size_t row = 0; row < size_; ++row) {
        if (row == pivot) continue;
        const Complex factor = std::exchange(m(row, pivot), 0);
        for (std::size_t column = 0; column < size_; ++column) m(row, column) -= factor * m(pivot, column);
      }
    }
  }

 private:
  std::size_t size_;
  std::vector<Complex> cells_;
};

/// A few modes with their best gains.
struct ModeGroup {
  std::vector<SharedMode> modes;
  std::vector<double> worths;  ///< The energy that would come back without each, once the others had adjusted.
  double removed = 0;
  SweptMatrix normalEquations;  ///< For a step of the exponents. The last column is the right side.
};

class Pursuit {
 public:
  Pursuit(const std::vector<TakeSamples>& takes, const ExponentLimits& limits) : takes_(takes.size()), limits_(limits) {
    const double share = 1 / static_cast<double>(takes_);
    grids_.emplace_back(takes, ResidualGrid::Layout{4096, 10, 0.5, share});
    grids_.emplace_back(takes, ResidualGrid::Layout{1536, 0.2, 0.5, 0.3 * share});
    grids_.emplace_back(takes, ResidualGrid::Layout{512, 0.25, 1, 0.7 * share});
  }

  std::vector<SharedMode> run(std::size_t mostModes) {
    // Adding too many and dropping the least useful escapes early choices that later ones made poor.
    for (const std::size_t extra : {mostModes / 6, mostModes / 10}) {
      growTo(mostModes + extra);
      refineAll();
      pruneTo(mostModes);
    }
    refineAll();
    pruneTo(mostModes);
    return modes_;
  }

 private:
  /// On a residual that still holds these modes' sound.
  ModeGroup solved(const std::vector<Complex>& exponents) const {
    const std::size_t count = exponents.size();
    std::vector<std::vector<Footprint>> prints(count);
    for (std::size_t i = 0; i < count; ++i) {
      for (const ResidualGrid& grid : grids_) prints[i].push_back(grid.footprintOf(exponents[i]));
    }
    // The rows are the modes, their slopes, and the residual.
    std::vector<SweptMatrix> products(takes_, SweptMatrix(2 * count + 1));
    for (std::size_t i = 0; i < count; ++i) {
      std::vector<std::array<Complex, 2>> correlations(takes_);
      for (std::size_t g = 0; g < grids_.size(); ++g) grids_[g].addCorrelations(prints[i][g], correlations);
      for (std::size_t take = 0; take < takes_; ++take) {
        for (const std::size_t a : {0, 1}) products[take].setPair(i + a * count, 2 * count, correlations[take][a]);
      }
      for (std::size_t k = i; k < count; ++k) {
        std::vector<ModeProducts> sums(takes_);
        for (std::size_t g = 0; g < grids_.size(); ++g) grids_[g].addProducts(prints[i][g], prints[k][g], sums);
        const double scale = i == k ? 1 + ownEnergyPenalty : 1;
        for (std::size_t take = 0; take < takes_; ++take) {
          for (const std::size_t cell : {0, 1, 2, 3}) {
            products[take].setPair(i + cell / 2 * count, k + cell % 2 * count, scale * sums[take][cell / 2][cell % 2]);
          }
        }
      }
    }
    return groupFrom(exponents, products);
  }

  static ModeGroup groupFrom(const std::vector<Complex>& exponents, std::vector<SweptMatrix>& products) {
    const std::size_t count = exponents.size();
    ModeGroup group{{}, std::vector<double>(count), 0, SweptMatrix(count + 1)};
    for (const Complex exponent : exponents) group.modes.push_back({exponent});
    for (SweptMatrix& m : products) {
      m.sweep(count);
      group.removed -= m(2 * count, 2 * count).real();
      for (std::size_t i = 0; i < count; ++i) {
        const Complex gain = m(i, 2 * count);
        group.modes[i].gains.push_back(gain);
        group.worths[i] += std::norm(gain) / m(i, i).real();
        group.normalEquations(i, count) += std::conj(gain) * m(count + i, 2 * count);
        for (std::size_t k = 0; k < count; ++k) {
          group.normalEquations(i, k) += std::conj(gain) * m(count + i, count + k) * m(k, 2 * count);
        }
      }
    }
    return group;
  }

  ModeGroup refined(ModeGroup group, int mostSteps) const {
    const std::size_t count = group.modes.size();
    double caution = 0.01;
    for (int step = 0; step < mostSteps; ++step) {
      SweptMatrix equations = group.normalEquations;
      for (std::size_t i = 0; i < count; ++i) equations(i, i) *= 1 + caution;
      equations.sweep(count);
      std::vector<Complex> exponents;
      for (std::size_t i = 0; i < count; ++i) {
        const Complex move = equations(i, count);
        const double reach = group.modes[i].damping() + 2;
        exponents.push_back(
            limits_.nearestTo(group.modes[i].exponent + move / std::max(1.0, std::abs(move) / reach), false));
      }
      ModeGroup trial = solved(exponents);
      const double gained = trial.removed - group.removed;
      caution *= gained > 0 ? 0.3 : 20;
      if (gained > 0) group = std::move(trial);
      if (std::abs(gained) < leastWorth / 20) break;
    }
    return group;
  }

  /// Puts the modes that overlap this exponent most back into the residual, and returns their exponents.
  std::vector<Complex> releaseNear(Complex exponent, std::size_t most) {
    const auto overlap = [&](const SharedMode& mode) {
      // Fitting lasts only so long, which blurs even the sharpest mode.
      const double a = mode.damping() + 2, b = 2 - exponent.real();
      return 4 * a * b / std::norm(Complex(a + b, mode.exponent.imag() - exponent.imag()));
    };
    std::vector<Complex> exponents;
    while (exponents.size() < most && !modes_.empty()) {
      const auto nearest =
          std::max_element(modes_.begin(), modes_.end(), [&](auto& a, auto& b) { return overlap(a) < overlap(b); });
      if (overlap(*nearest) < 0.02) break;
      exponents.push_back(nearest->exponent);
      release(nearest - modes_.begin());
    }
    return exponents;
  }

  void release(std::ptrdiff_t index) {
    for (ResidualGrid& grid : grids_) grid.add(modes_[index], 1);
    modes_.erase(modes_.begin() + index);
    worths_.erase(worths_.begin() + index);
  }

  void adopt(const ModeGroup& group) {
    for (std::size_t i = 0; i < group.modes.size(); ++i) {
      for (ResidualGrid& grid : grids_) grid.add(group.modes[i], -1);
      modes_.push_back(group.modes[i]);
      worths_.push_back(group.worths[i]);
    }
  }

  void growTo(std::size_t count) {
    while (modes_.size() < count) {
      std::optional<ResidualGrid::Candidate> best;
      for (ResidualGrid& grid : grids_) {
        if (const auto found = grid.bestCandidate(best ? best->worth : leastWorth / 3)) best = found;
      }
      if (!best) return;
      std::vector<Complex> exponents = releaseNear(best->exponent, largestGroup - 1);
      exponents.push_back(limits_.nearestTo(best->exponent, false));
      adopt(refined(solved(exponents), 6));
    }
  }

  void refineAll() {
    // Adopting moves a group to the end, so the first is always one that is still waiting.
    for (auto waiting = static_cast<std::ptrdiff_t>(modes_.size() * 3 / 2); waiting > 0;) {
      const std::vector<Complex> exponents = releaseNear(modes_.front().exponent, largestGroup);
      adopt(refined(solved(exponents), 4));
      waiting -= static_cast<std::ptrdiff_t>(exponents.size() + 1) / 2;
    }
  }

  void pruneTo(std::size_t count) {
    while (!modes_.empty()) {
      const auto worst = std::min_element(worths_.begin(), worths_.end());
      if (modes_.size() <= count && *worst >= leastWorth) return;
      const Complex exponent = modes_[worst - worths_.begin()].exponent;
      release(worst - worths_.begin());
      const std::vector<Complex> others = releaseNear(exponent, largestGroup);
      if (!others.empty()) adopt(refined(solved(others), 4));
    }
  }

  std::size_t takes_;
  ExponentLimits limits_;
  std::vector<ResidualGrid> grids_;
  std::vector<SharedMode> modes_;
  std::vector<double> worths_;
};

}  // namespace

std::vector<SharedMode> pursueModes(const std::vector<TakeSamples>& takes, std::size_t mostModes,
                                    const ExponentLimits& limits) {
  return Pursuit(takes, limits).run(mostModes);
}

}  // namespace ringdown

#include "fit/mode_search.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <utility>

namespace ringdown {
namespace {

/// Splitting a mode into two copies halves its penalty and changes nothing else. So this many times a mode's own
/// penalty does not count towards its worth.
constexpr double penaltyDiscount = 2.2;

/// A term less its projection on those chosen so far: two rows of a growing Cholesky factor.
struct Contender {
  ModeTerm term;
  std::array<std::vector<double>, 2> rows;
  std::array<double, 2> right{};
  double realNorm = 0;
  double crossNorm = 0;
  double imaginaryNorm = 0;
  bool chosen = false;
};

Contender contenderFor(const ModeModel& model, const ModeTerm& term) {
  const PairSums own = model.sums(term, term);
  const Complex j(0, 1);
  return {.term = term,
          .right = {term.correlation.real(), -term.correlation.imag()},
          .realNorm = own.product(0, 1, 1) + model.penalty(term),
          .crossNorm = own.product(0, 1, j),
          .imaginaryNorm = own.product(0, j, j) + model.penalty(term)};
}

double worthOf(const ModeModel& model, const Contender& c) {
  const double determinant = c.realNorm * c.imaginaryNorm - c.crossNorm * c.crossNorm;
  if (c.chosen || c.realNorm <= 0 || determinant <= 0) return 0;
  const Complex amplitude((c.imaginaryNorm * c.right[0] - c.crossNorm * c.right[1]) / determinant,
                          (c.realNorm * c.right[1] - c.crossNorm * c.right[0]) / determinant);
  return amplitude.real() * c.right[0] + amplitude.imag() * c.right[1] -
         penaltyDiscount * model.penalty(c.term) * std::norm(amplitude);
}

void choose(const ModeModel& model, std::vector<Contender>& all, Contender& pivot) {
  pivot.chosen = true;
  const double first = std::sqrt(pivot.realNorm);
  const double cross = pivot.crossNorm / first;
  const double second = std::sqrt(pivot.imaginaryNorm - cross * cross);
  if (!(second > 0)) return;
  const double right0 = pivot.right[0] / first;
  const double right1 = (pivot.right[1] - cross * right0) / second;
  for (Contender& other : all) {
    if (other.chosen) continue;
    const PairSums pair = model.sums(other.term, pivot.term);
    std::array<std::array<double, 2>, 2> added{};
    for (std::size_t a = 0; a < 2; ++a) {
      const Complex part = a == 0 ? Complex(1, 0) : Complex(0, 1);
      const auto known = [&](std::size_t b) {
        return std::inner_product(other.rows[a].begin(), other.rows[a].end(), pivot.rows[b].begin(), 0.0);
      };
      added[a][0] = (pair.product(0, part, 1) - known(0)) / first;
      added[a][1] = (pair.product(0, part, {0, 1}) - known(1) - cross * added[a][0]) / second;
      other.rows[a].insert(other.rows[a].end(), added[a].begin(), added[a].end());
      other.right[a] -= added[a][0] * right0 + added[a][1] * right1;
    }
    other.realNorm -= added[0][0] * added[0][0] + added[0][1] * added[0][1];
    other.crossNorm -= added[0][0] * added[1][0] + added[0][1] * added[1][1];
    other.imaginaryNorm -= added[1][0] * added[1][0] + added[1][1] * added[1][1];
  }
}

/// Each mode has four unknowns: its amplitude's two parts, the logarithm of its damping, and its angle.
constexpr std::size_t unknownsPerMode = 4;

/// The Gauss-Newton equations for a step in every unknown.
struct NormalEquations {
  SquareMatrix matrix;  ///< The lower triangle.
  std::vector<double> right;

  /// `caution` is the Levenberg-Marquardt damping, and shortens the steps in damping and angle.
  std::optional<Cholesky> factored(double caution) const {
    SquareMatrix damped = matrix;
    for (std::size_t i = 0; i < damped.size(); ++i) {
      if (i % unknownsPerMode >= 2) damped(i, i) = damped(i, i) * (1 + caution) + 1e-200;
    }
    return Cholesky::of(std::move(damped));
  }
};

NormalEquations normalEquations(ModeModel& model, const std::vector<ModeTerm>& terms) {
  // The model's slope against an unknown is Re(factor * n^(unknown / 2) * pole^n).
  const auto factors = [](const ModeTerm& term) {
    return std::array<Complex, unknownsPerMode>{1, Complex(0, 1), -term.damping() * term.amplitude,
                                                Complex(0, 1) * term.amplitude};
  };
  const std::size_t count = terms.size();
  NormalEquations equations{SquareMatrix(unknownsPerMode * count), std::vector<double>(unknownsPerMode * count)};
  for (std::size_t k = 0; k < count; ++k) {
    const auto columnFactors = factors(terms[k]);
    const std::size_t column = unknownsPerMode * k;
    for (std::size_t i = k; i < count; ++i) {
      const PairSums pair = model.sums(terms[i], terms[k]);
      const auto rowFactors = factors(terms[i]);
      const std::size_t row = unknownsPerMode * i;
      for (std::size_t b = 0; b < unknownsPerMode; ++b) {
        for (std::size_t a = 0; a < unknownsPerMode; ++a) {
          equations.matrix(row + a, column + b) = pair.product(a / 2 + b / 2, rowFactors[a], columnFactors[b]);
        }
      }
      // The amplitudes are already the best ones, so only damping and angle have a gradient.
      for (std::size_t a = 2; a < unknownsPerMode; ++a) {
        equations.right[row + a] -= pair.product(1, rowFactors[a], terms[k].amplitude);
        if (i != k) equations.right[column + a] -= pair.product(1, terms[i].amplitude, columnFactors[a]);
      }
    }
    for (std::size_t a = 0; a < 2; ++a) {
      equations.matrix(column + a, column + a) += model.penalty(terms[k]);
      equations.right[column + 2 + a] += (columnFactors[2 + a] * terms[k].moment).real();
    }
    equations.right[column + 2] -= model.penaltySlope(terms[k]) * std::norm(terms[k].amplitude) / 2;
  }
  model.addWork(400 * static_cast<double>(count * count));
  return equations;
}

/// An unknown at its bound is held fixed (an active set), so that the others' steps do not assume that it moves.
void pinAtLimits(const ModeModel& model, const std::vector<ModeTerm>& terms, NormalEquations& equations) {
  constexpr double pinned = 1e12;
  for (std::size_t k = 0; k < terms.size(); ++k) {
    const std::size_t damping = unknownsPerMode * k + 2;
    const std::size_t angle = damping + 1;
    const Complex exponent = terms[k].exponent;
    const Complex nudged = model.allowed({exponent.real() * (1 + std::copysign(1e-6, equations.right[damping])),
                                          exponent.imag() + std::copysign(1e-9, equations.right[angle])});
    if (nudged.real() == exponent.real()) equations.matrix(damping, damping) *= pinned;
    if (nudged.imag() == exponent.imag()) equations.matrix(angle, angle) *= pinned;
  }
}

ModeSet stepped(ModeModel& model, const std::vector<ModeTerm>& terms, const std::vector<double>& step) {
  std::vector<ModeTerm> moved;
  for (std::size_t k = 0; k < terms.size(); ++k) {
    // The linear model says nothing about a move of more than the mode's own width.
    const double width = terms[k].damping() + 2 / model.frames();
    const double growth = std::clamp(1 + step[unknownsPerMode * k + 2], 0.4, 1 + width / terms[k].damping());
    const double turn = std::clamp(step[unknownsPerMode * k + 3], -width, width);
    moved.push_back(model.term({-terms[k].damping() * growth, terms[k].angle() + turn}));
  }
  return model.solved(std::move(moved));
}

double choleskyWork(std::size_t size) { return std::pow(static_cast<double>(size), 3) / 6; }

/// For the unknowns from `first`, which belong to one mode.
std::optional<Cholesky> diagonalBlock(const SquareMatrix& matrix, std::size_t first) {
  SquareMatrix block(unknownsPerMode);
  for (std::size_t a = 0; a < unknownsPerMode; ++a) {
    for (std::size_t b = 0; b < unknownsPerMode; ++b) block(a, b) = matrix(first + a, first + b);
  }
  return Cholesky::of(std::move(block));
}

/// Takes one mode's unknowns out of the inverse of the normal matrix, and passes its amplitude on to the others.
void eliminate(SquareMatrix& inverse, std::vector<double>& values, std::size_t mode) {
  const std::size_t size = inverse.size();
  for (std::size_t pivot = unknownsPerMode * mode; pivot < unknownsPerMode * (mode + 1); ++pivot) {
    const std::vector<double> column(&inverse(0, pivot), &inverse(0, pivot) + size);
    if (!(column[pivot] > 0)) continue;
    const double shift = values[pivot] / column[pivot];
    for (std::size_t k = 0; k < size; ++k) {
      values[k] -= shift * column[k];
      const double factor = column[k] / column[pivot];
      for (std::size_t i = 0; i < size; ++i) inverse(i, k) -= factor * column[i];
    }
  }
}

}  // namespace

ModeSet withBestAdded(ModeModel& model, const ModeSet& set, const std::vector<Complex>& candidates, std::size_t most,
                      double leastGain) {
  std::vector<Contender> all;
  for (const ModeTerm& term : set.terms) all.push_back(contenderFor(model, term));
  for (const Complex exponent : candidates) all.push_back(contenderFor(model, model.term(exponent)));
  for (std::size_t k = 0; k < set.terms.size(); ++k) choose(model, all, all[k]);

  std::vector<ModeTerm> terms = set.terms;
  for (std::size_t added = 0; added < most && !all.empty(); ++added) {
    Contender& best = *std::max_element(all.begin(), all.end(),
                                        [&](auto& a, auto& b) { return worthOf(model, a) < worthOf(model, b); });
    if (!(worthOf(model, best) > leastGain)) break;
    terms.push_back(best.term);
    choose(model, all, best);
  }
  model.addWork(12 * static_cast<double>(all.size() * terms.size() * terms.size()));
  ModeSet grown = model.solved(std::move(terms));
  return grown.cost < set.cost ? grown : set;
}

ModeSet refined(ModeModel& model, ModeSet set, int mostSteps, double tolerance) {
  double caution = 0.01;
  for (int step = 0; step < mostSteps && !set.terms.empty();) {
    NormalEquations equations = normalEquations(model, set.terms);
    pinAtLimits(model, set.terms, equations);
    const double costBefore = set.cost;
    for (; step < mostSteps && set.cost == costBefore; ++step) {
      model.addWork(choleskyWork(equations.right.size()));
      if (const auto factored = equations.factored(caution)) {
        ModeSet trial = stepped(model, set.terms, factored->solve(equations.right));
        if (trial.cost < set.cost) set = std::move(trial);
      }
      caution *= set.cost < costBefore ? 0.3 : 6;
      if (caution > 1e3) return set;
    }
    if (costBefore - set.cost < tolerance * set.cost) break;
  }
  return set;
}

ModeSet withWorstDropped(ModeModel& model, const ModeSet& set, std::size_t most, double leastGain, Retuning retuning) {
  const double caution = retuning == Retuning::slight ? 0.03 : 1e-8;
  const std::size_t count = set.terms.size();
  const auto factored = normalEquations(model, set.terms).factored(caution);
  if (!factored) return set;
  SquareMatrix inverse = factored->inverse();
  model.addWork(20 * choleskyWork(inverse.size()));

  std::vector<double> values;
  for (const ModeTerm& term : set.terms)
    values.insert(values.end(), {term.amplitude.real(), term.amplitude.imag(), 0, 0});
  const auto worth = [&](std::size_t mode) {
    const std::size_t first = unknownsPerMode * mode;
    const auto block = diagonalBlock(inverse, first);
    if (!block) return 0.0;
    const std::vector<double> own(&values[first], &values[first] + unknownsPerMode);
    return std::inner_product(own.begin(), own.end(), block->solve(own).begin(), 0.0) -
           penaltyDiscount * model.penalty(set.terms[mode]) * (own[0] * own[0] + own[1] * own[1]);
  };

  std::vector<std::size_t> kept(count);
  std::iota(kept.begin(), kept.end(), 0);
  while (!kept.empty()) {
    std::vector<double> worths(kept.size());
    std::transform(kept.begin(), kept.end(), worths.begin(), worth);
    const auto worst = std::min_element(worths.begin(), worths.end());
    if (kept.size() <= most && *worst > leastGain) break;
    const auto dropped = kept.begin() + (worst - worths.begin());
    eliminate(inverse, values, *dropped);
    kept.erase(dropped);
  }
  std::vector<ModeTerm> terms;
  terms.reserve(kept.size());
  for (const std::size_t mode : kept) terms.push_back(set.terms[mode]);
  return model.solved(std::move(terms));
}

}  // namespace ringdown

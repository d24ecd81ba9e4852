#include "fit/library/loudness.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "numeric/linear_algebra.hpp"

namespace ringdown {
namespace {

/// It leaves room for chords.
constexpr double middleLoudnessDb = -21;

}  // namespace

LoudnessCurve::LoudnessCurve(const TakesByKey& takes)
    : middleKey_((takes.begin()->first + takes.rbegin()->first) / 2.0) {
  constexpr std::size_t terms = 4;
  SquareMatrix normal(terms);
  std::vector<double> right(terms);
  // These keep the curve flat where a few takes would leave it free.
  for (std::size_t i = 1; i < terms; ++i) normal(i, i) = 1;
  for (const auto& [key, ofKey] : takes) {
    for (const LibraryTake& take : ofKey) {
      const double x = octavesFromMiddle(key);
      const std::array<double, terms> row{1, x, x * x, 20 * std::log10(take.velocity.value_or(127) / 127)};
      for (std::size_t i = 0; i < terms; ++i) {
        right[i] += row[i] * take.loudnessDb;
        for (std::size_t k = 0; k < terms; ++k) normal(i, k) += row[i] * row[k];
      }
    }
  }
  const std::optional<Cholesky> factored = Cholesky::of(normal);
  if (!factored) return;
  const std::vector<double> solution = factored->solve(right);
  slopeDb_ = solution[1];
  bendDb_ = solution[2];
  if (solution[3] > 1) velocityPower_ = std::min(std::round(solution[3] * 10) / 10, 2.0);
}

void LoudnessCurve::level(FittedNote& note) const {
  const double x = octavesFromMiddle(note.key);
  const double wanted = std::pow(10, (middleLoudnessDb + std::clamp(slopeDb_ * x + bendDb_ * x * x, -12.0, 6.0)) / 10);
  const std::vector<ModeCluster> clusters = clustersOf(note);
  for (std::size_t take = 0; take < note.velocities.size(); ++take) {
    const double gain = std::sqrt(wanted / loudnessOf(clusters, take));
    for (NoteMode& mode : note.modes) mode.gains[take] *= gain;
  }
}

}  // namespace ringdown

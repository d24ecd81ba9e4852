#include "fit/mode_candidates.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>

namespace ringdown {
namespace {

using std::numbers::pi;

/// Past this many time constants a mode has no energy worth searching for.
constexpr double searchedTimeConstants = 5;
constexpr double dampingGridRatio = 3;

constexpr std::size_t bandSamples = 192;
constexpr std::size_t hankelRows = 48;
constexpr std::size_t mostBandPoles = 12;
/// In decimated samples: a Blackman window this long passes just the band that they can hold.
constexpr std::size_t bandFilterLength = 12;

struct SpectralMatch {
  Complex exponent;
  double energy = 0;
};

/// For one damping, the frequencies at which a single mode would take most energy out of the samples.
std::vector<SpectralMatch> matchesAtDamping(std::span<const double> samples, double damping, std::size_t most) {
  const auto length = std::min(samples.size(), static_cast<std::size_t>(searchedTimeConstants / damping));
  std::vector<double> weighted(std::bit_ceil(length + length / 4 + 4));
  const double radius = std::exp(-damping);
  double weight = 1;
  double norm = 0;
  for (std::size_t n = 0; n < length; ++n, weight *= radius) {
    weighted[n] = samples[n] * weight;
    norm += weight * weight;
  }
  const std::vector<Complex> bins = realSpectrum(weighted);
  std::vector<SpectralMatch> matches;
  for (std::size_t bin = 0; bin < bins.size(); ++bin) {
    const double power = std::norm(bins[bin]);
    if (bin > 0 && power <= std::norm(bins[bin - 1])) continue;
    if (bin + 1 < bins.size() && power < std::norm(bins[bin + 1])) continue;
    const double angle = 2 * pi * static_cast<double>(bin) / static_cast<double>(weighted.size());
    matches.push_back({{-damping, angle}, 2 * power / norm});
  }
  const auto kept = matches.begin() + static_cast<std::ptrdiff_t>(std::min(most, matches.size()));
  std::partial_sort(matches.begin(), kept, matches.end(), [](auto& a, auto& b) { return a.energy > b.energy; });
  matches.erase(kept, matches.end());
  return matches;
}

/// The best matches over all dampings, leaving out those that are much the same as a better one.
std::vector<Complex> distinctMatches(std::span<const double> samples, std::size_t most) {
  const auto frames = static_cast<double>(samples.size());
  std::vector<SpectralMatch> matches;
  for (double damping = 1.3 / frames; damping < 0.3; damping *= dampingGridRatio) {
    const auto found = matchesAtDamping(samples, damping, 4 * most);
    matches.insert(matches.end(), found.begin(), found.end());
  }
  std::stable_sort(matches.begin(), matches.end(), [](auto& a, auto& b) { return a.energy > b.energy; });
  std::vector<Complex> distinct;
  for (const SpectralMatch& match : matches) {
    const auto overlaps = [&](Complex other) {
      const Complex joint = match.exponent + std::conj(other);
      return 4 * match.exponent.real() * other.real() > 0.3 * std::norm(joint);
    };
    if (distinct.size() < most && std::none_of(distinct.begin(), distinct.end(), overlaps)) {
      distinct.push_back(match.exponent);
    }
  }
  return distinct;
}

/// The band around `angle`, decimated, with its centre moved to a quarter of the new rate so that it stays real.
/// The filter never reaches before the first sample, so each mode in the band is still an exact exponential.
std::vector<double> subBand(std::span<const double> samples, double angle, std::size_t decimation) {
  std::vector<Complex> taps(bandFilterLength * decimation);
  const Complex windowStep = std::polar(1.0, 2 * pi / static_cast<double>(taps.size()));
  const Complex carrierStep = std::polar(1.0, -angle);
  Complex window = 1;
  Complex carrier = 1;
  for (Complex& tap : taps) {
    tap = carrier * (0.34 - 0.5 * window.real() + 0.16 * window.real() * window.real());
    window *= windowStep;
    carrier *= carrierStep;
  }
  std::vector<double> band(bandSamples);
  for (std::size_t m = 0; m < bandSamples; ++m) {
    Complex sum;
    for (std::size_t i = 0; i < taps.size(); ++i) sum += taps[i] * samples[m * decimation + i];
    band[m] =
        (sum * std::polar(1.0, static_cast<double>(m) * (pi / 2 - angle * static_cast<double>(decimation)))).real();
  }
  return band;
}

/// The signal's subspace is the same one sample later; the map between the two has the poles as its eigenvalues.
std::vector<Complex> espritPoles(const std::vector<double>& band) {
  SquareMatrix covariance(hankelRows);
  for (std::size_t column = 0; column < hankelRows; ++column) {
    for (std::size_t row = column; row < hankelRows; ++row) {
      double sum = 0;
      for (std::size_t m = 0; m + hankelRows <= band.size(); ++m) sum += band[m + row] * band[m + column];
      covariance(row, column) = sum;
    }
  }
  const SymmetricEigen eigen = symmetricEigen(covariance);
  std::size_t order = 2;
  while (order < mostBandPoles && eigen.values[hankelRows - order - 1] > 1e-9 * eigen.values.back()) order += 2;
  const auto basis = [&](std::size_t row, std::size_t k) { return eigen.vectors(row, hankelRows - 1 - k); };

  SquareMatrix normal(order);
  SquareMatrix shift(order);
  for (std::size_t i = 0; i < order; ++i) {
    for (std::size_t k = 0; k < order; ++k) {
      for (std::size_t row = 0; row + 1 < hankelRows; ++row) {
        normal(i, k) += basis(row, i) * basis(row, k);
        shift(i, k) += basis(row, i) * basis(row + 1, k);
      }
    }
  }
  const auto factored = Cholesky::of(normal);
  if (!factored) return {};
  for (std::size_t k = 0; k < order; ++k) {
    const std::vector<double> column = factored->solve({&shift(0, k), &shift(0, k) + order});
    std::copy(column.begin(), column.end(), &shift(0, k));
  }
  return eigenvalues(shift);
}

}  // namespace

std::vector<Complex> candidateExponents(std::span<const double> samples, std::size_t peaks) {
  std::vector<Complex> candidates;
  for (const Complex match : distinctMatches(samples, peaks)) {
    candidates.push_back(match);
    // The band is as narrow as the mode's decay time allows.
    const double life = std::min(static_cast<double>(samples.size()), -1.5 * searchedTimeConstants / match.real());
    const std::size_t decimation = static_cast<std::size_t>(life) / (bandSamples + bandFilterLength);
    if (decimation == 0) continue;
    for (const Complex pole : espritPoles(subBand(samples, match.imag(), decimation))) {
      if (pole.imag() <= 0) continue;
      const Complex offset = (std::log(pole) - Complex(0, pi / 2)) / static_cast<double>(decimation);
      candidates.emplace_back(offset.real(), std::abs(match.imag() + offset.imag()));
    }
  }
  return candidates;
}

}  // namespace ringdown

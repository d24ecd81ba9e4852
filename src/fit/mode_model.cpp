#include "fit/mode_model.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <utility>

#include "dsp/decay.hpp"

namespace ringdown {
namespace {

constexpr double lowestModeHz = 5;
constexpr double shortestDecaySeconds = 0.0005;
constexpr double longestDecaySeconds = 120;
/// A mode's penalty counts this much extra time at full amplitude, so that very short modes cannot grow unbounded.
constexpr double chargedSeconds = 0.002;
/// A mode is gone, to double precision, after this many time constants.
constexpr double lifeInTimeConstants = 30;

constexpr std::size_t powerBlock = 256;
constexpr std::size_t blocksTogether = 4;

using DoublePair = double __attribute__((vector_size(16)));

std::size_t lifeFrames(Complex exponent, std::size_t frames) {
  return static_cast<std::size_t>(std::min(static_cast<double>(frames), 1 - lifeInTimeConstants / exponent.real()));
}

std::array<Complex, powerBlock> firstPowers(Complex exponent) {
  std::array<Complex, powerBlock> powers{1};
  for (std::size_t known = 1; known < powerBlock; known *= 2) {
    const Complex step = std::exp(exponent * static_cast<double>(known));
    for (std::size_t i = 0; i < known; ++i) powers[known + i] = powers[i] * step;
  }
  return powers;
}

std::array<Complex, 3> powerSums(Complex ratio, Complex ratioAtEnd, double frames) {
  const Complex gap = 1.0 - ratio;
  const Complex inverse = std::conj(gap) / std::norm(gap);
  const Complex plain = (1.0 - ratioAtEnd) * inverse;
  const Complex ramped = (ratio * plain - frames * ratioAtEnd) * inverse;
  return {plain, ramped, (ratio * (2.0 * ramped + plain) - frames * frames * ratioAtEnd) * inverse};
}

}  // namespace

double dampingForDecay(double decaySeconds, double sampleRate) { return decayNepers / (decaySeconds * sampleRate); }

void addMode(std::span<double> samples, Complex exponent, Complex amplitude) {
  const auto powers = firstPowers(exponent);
  const Complex step = std::exp(exponent * static_cast<double>(powerBlock));
  const std::size_t life = lifeFrames(exponent, samples.size());
  for (std::size_t start = 0; start < life; start += powerBlock, amplitude *= step) {
    const std::size_t count = std::min(powerBlock, life - start);
    for (std::size_t i = 0; i < count; ++i) {
      samples[start + i] += amplitude.real() * powers[i].real() - amplitude.imag() * powers[i].imag();
    }
  }
}

ModeModel::ModeModel(std::span<const double> samples, double sampleRate)
    : samples_(samples), padded_(samples.begin(), samples.end()), sampleRate_(sampleRate) {
  padded_.resize(samples.size() + powerBlock * blocksTogether);
  for (const double sample : samples) energy_ += sample * sample;
  setLongestDecay(longestDecaySeconds);
}

void ModeModel::setLongestDecay(double seconds) {
  // The closed forms lose their digits for a mode that hardly changes over the span.
  leastDamping_ = std::max(dampingForDecay(seconds, sampleRate_), 0.002 / frames());
}

Complex ModeModel::allowed(Complex exponent) const {
  const double margin = 2 * std::numbers::pi * lowestModeHz / sampleRate_;
  const double mostDamping = std::min(1.0, dampingForDecay(shortestDecaySeconds, sampleRate_));
  return {-std::max(leastDamping_, std::min(-exponent.real(), mostDamping)),
          std::clamp(exponent.imag(), margin, std::numbers::pi - margin)};
}

double ModeModel::penalty(const ModeTerm& term) const {
  const double ringing = (1 - std::norm(term.poleAtEnd)) / (1 - std::norm(term.pole));
  return penaltyRate_ * (ringing + chargedSeconds * sampleRate_) / 2;
}

double ModeModel::penaltySlope(const ModeTerm& term) const {
  return -penaltyRate_ * term.damping() * sums(term, term).conjugate[1].real();
}

ModeTerm ModeModel::term(Complex exponent) {
  exponent = allowed(exponent);
  ModeTerm result{.exponent = exponent, .pole = std::exp(exponent)};
  if (result.damping() * frames() < lifeInTimeConstants) result.poleAtEnd = std::exp(exponent * frames());

  const auto powers = firstPowers(exponent);
  const Complex step = std::exp(exponent * static_cast<double>(powerBlock));
  const std::size_t life = lifeFrames(exponent, samples_.size());
  Complex level = 1;
  for (std::size_t start = 0; start < life; start += powerBlock * blocksTogether) {
    // A running sum of the running sum weights each sample by its distance from the end, with no multiplication.
    std::array<DoublePair, blocksTogether> sum{};
    std::array<DoublePair, blocksTogether> sumOfSums{};
    for (std::size_t i = 0; i < powerBlock; ++i) {
      const DoublePair power{powers[i].real(), powers[i].imag()};
#pragma GCC unroll 4
      for (std::size_t block = 0; block < blocksTogether; ++block) {
        sum[block] += power * padded_[start + block * powerBlock + i];
        sumOfSums[block] += sum[block];
      }
    }
    for (std::size_t block = 0; block < blocksTogether; ++block, level *= step) {
      const Complex part = level * Complex(sum[block][0], sum[block][1]);
      const auto end = static_cast<double>(start + (block + 1) * powerBlock);
      result.correlation += part;
      result.moment += end * part - level * Complex(sumOfSums[block][0], sumOfSums[block][1]);
    }
  }
  work_ += 2 * static_cast<double>(life) + 8000;
  return result;
}

PairSums ModeModel::sums(const ModeTerm& first, const ModeTerm& second) const {
  return {powerSums(first.pole * second.pole, first.poleAtEnd * second.poleAtEnd, frames()),
          powerSums(first.pole * std::conj(second.pole), first.poleAtEnd * std::conj(second.poleAtEnd), frames())};
}

ModeSet ModeModel::solved(std::vector<ModeTerm> terms) {
  constexpr std::array<Complex, 2> parts{Complex(1, 0), Complex(0, 1)};
  const std::size_t count = terms.size();
  SquareMatrix gram(2 * count);
  std::vector<double> right(2 * count);
  for (std::size_t k = 0; k < count; ++k) {
    for (std::size_t i = k; i < count; ++i) {
      const PairSums pair = sums(terms[i], terms[k]);
      for (std::size_t a = 0; a < 2; ++a) {
        for (std::size_t b = 0; b < 2; ++b) gram(2 * i + a, 2 * k + b) = pair.product(0, parts[a], parts[b]);
      }
    }
    for (std::size_t a = 0; a < 2; ++a) {
      gram(2 * k + a, 2 * k + a) += penalty(terms[k]);
      right[2 * k + a] = (parts[a] * terms[k].correlation).real();
    }
  }
  const auto size = static_cast<double>(count);
  work_ += size * size * (1.3 * size + 100);

  const auto factored = Cholesky::of(std::move(gram));
  constexpr double failed = std::numeric_limits<double>::infinity();
  if (!factored) return {std::move(terms), failed, failed};
  const std::vector<double> amplitudes = factored->solve(right);
  double cost = energy_;
  double penalties = 0;
  for (std::size_t k = 0; k < count; ++k) {
    terms[k].amplitude = {amplitudes[2 * k], amplitudes[2 * k + 1]};
    cost -= amplitudes[2 * k] * right[2 * k] + amplitudes[2 * k + 1] * right[2 * k + 1];
    penalties += penalty(terms[k]) * std::norm(terms[k].amplitude);
  }
  return {std::move(terms), cost, std::max(cost - penalties, 1e-12 * energy_)};
}

std::vector<double> ModeModel::residual(const ModeSet& set) {
  std::vector<double> rest(samples_.begin(), samples_.end());
  for (const ModeTerm& mode : set.terms) {
    addMode(rest, mode.exponent, -mode.amplitude);
    work_ += 3 * static_cast<double>(lifeFrames(mode.exponent, rest.size()));
  }
  return rest;
}

}  // namespace ringdown

// The least-squares problem behind fitModes(). Products of two modes sum in closed form, so the samples are read only
// to correlate them with each mode.
#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "numeric/linear_algebra.hpp"

namespace ringdown {

/// Re(amplitude * e^(exponent * n)), and what the sums need to know about it.
struct ModeTerm {
  Complex exponent;
  Complex amplitude;
  Complex pole;         ///< e^exponent
  Complex poleAtEnd;    ///< pole^frames
  Complex correlation;  ///< The sum of x[n] pole^n.
  Complex moment;       ///< The sum of x[n] n pole^n.

  double damping() const { return -exponent.real(); }
  double angle() const { return exponent.imag(); }
};

struct ModeSet {
  std::vector<ModeTerm> terms;
  double cost = 0;  ///< The residual's energy plus the penalties.
  double residualEnergy = 0;
};

/// The sums over n of n^k (p q)^n and n^k (p conj q)^n for two poles, k from 0 to 2.
struct PairSums {
  std::array<Complex, 3> direct;
  std::array<Complex, 3> conjugate;

  /// The sum of n^k Re(u p^n) Re(v q^n).
  double product(std::size_t k, Complex u, Complex v) const {
    return (u * (v * direct[k] + std::conj(v) * conjugate[k])).real() / 2;
  }
};

class ModeModel {
 public:
  ModeModel(std::span<const double> samples, double sampleRate);

  double frames() const { return static_cast<double>(samples_.size()); }
  double energy() const { return energy_; }

  /// The nearest exponent that a mode may have.
  Complex allowed(Complex exponent) const;
  void setLongestDecay(double seconds);
  /// Each mode's own energy is penalised with this weight, which rules out huge modes that cancel one another.
  void setPenaltyRate(double rate) { penaltyRate_ = rate; }
  /// The penalty for each unit of squared amplitude, and its slope against the logarithm of the damping.
  double penalty(const ModeTerm& term) const;
  double penaltySlope(const ModeTerm& term) const;

  ModeTerm term(Complex exponent);
  PairSums sums(const ModeTerm& first, const ModeTerm& second) const;
  /// The terms with their best amplitudes.
  ModeSet solved(std::vector<ModeTerm> terms);
  std::vector<double> residual(const ModeSet& set);

  /// Roughly the multiplications done so far. The search ends by this count rather than by a clock, so it repeats.
  double work() const { return work_; }
  void addWork(double multiplications) { work_ += multiplications; }

 private:
  std::span<const double> samples_;
  std::vector<double> padded_;  ///< The samples, zero-padded to whole groups of blocks.
  double sampleRate_;
  double energy_ = 0;
  double leastDamping_ = 0;
  double penaltyRate_ = 0;
  double work_ = 0;
};

/// The damping per sample that gives a fall of 60 dB in that time.
double dampingForDecay(double decaySeconds, double sampleRate);

/// Adds Re(amplitude * e^(exponent * n)).
void addMode(std::span<double> samples, Complex exponent, Complex amplitude);

}  // namespace ringdown

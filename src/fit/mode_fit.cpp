#include "fit/mode_fit.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "fit/mode_candidates.hpp"
#include "fit/mode_model.hpp"
#include "fit/mode_search.hpp"

namespace ringdown {
namespace {

using ProgressCallback = std::function<void(const FitProgress&)>;

/// Trading modes stops after this much work: a few seconds.
constexpr double workBudget = 1.2e10;
/// The best mode that can be found in white noise holds about 30 times the noise's variance.
constexpr double noiseMargin = 50;
/// No mode is spent on less than this share of the whole.
constexpr double negligibleShare = 1e-9;
/// Regularisation: modes whose energies total 1 / this times the sound's energy cost as much as doubling the residual.
constexpr double penaltyPerResidual = 0.002;

class ModeFitter {
 public:
  ModeFitter(std::span<const double> samples, double sampleRate, std::size_t maxModes, ProgressCallback progress)
      : model_(samples, sampleRate), sampleRate_(sampleRate), maxModes_(maxModes), progress_(std::move(progress)) {}

  std::vector<ModeTerm> run() {
    if (!(model_.energy() > 0)) return {};
    adopt(model_.solved({}));
    grow();
    simplify();
    trade();
    adopt(refined(model_, withWorstDropped(model_, best_, maxModes_, leastGain()), 30, 1e-6));
    simplify();
    shortenEndlessModes();
    return best_.terms;
  }

 private:
  double leastGain() const {
    return std::max(noiseMargin * best_.residualEnergy / model_.frames(), negligibleShare * model_.energy());
  }

  void adopt(ModeSet set) {
    if (std::isfinite(set.cost)) best_ = std::move(set);
    model_.setPenaltyRate(std::max(1e-10, penaltyPerResidual * best_.residualEnergy / model_.energy()));
    if (ModeSet again = model_.solved(best_.terms); std::isfinite(again.cost)) best_ = std::move(again);
    report();
  }

  void report() const {
    if (!progress_) return;
    progress_({std::min(1.0, model_.work() / workBudget), best_.terms.size(),
               10 * std::log10(best_.residualEnergy / model_.energy())});
  }

  std::vector<Complex> candidates(std::size_t peaks) {
    model_.addWork(model_.frames() * 700 + static_cast<double>(peaks) * (4e6 + 30 * model_.frames()));
    return candidateExponents(model_.residual(best_), peaks);
  }

  /// Adds modes in small batches, since a strong mode's errors hide weak modes until it has been refined.
  void grow() {
    while (best_.terms.size() < maxModes_ && model_.work() < 4 * workBudget) {
      const std::size_t count = best_.terms.size();
      const std::size_t batch = std::min(maxModes_ - count, 2 + count / 3);
      ModeSet grown = withBestAdded(model_, best_, candidates(batch + 2), batch, leastGain());
      if (grown.terms.size() == count) return;
      adopt(refined(model_, std::move(grown), 8, 1e-3));
    }
  }

  /// Merges modes that are one mode split in two, as long as that leaves the residual as it was.
  void simplify() {
    const double workLimit = model_.work() + workBudget / 4;
    while (best_.terms.size() > 1 && model_.work() < workLimit) {
      ModeSet trial = withWorstDropped(model_, best_, best_.terms.size() - 1, -model_.energy(), Retuning::free);
      trial = refined(model_, std::move(trial), 12, 1e-5);
      if (trial.terms.size() == best_.terms.size() || !(trial.residualEnergy < best_.residualEnergy + leastGain()))
        return;
      adopt(std::move(trial));
    }
  }

  /// Adds a few modes too many, refines them all and drops the worst, which escapes local minima.
  void trade() {
    constexpr std::array<std::size_t, 5> shares{6, 12, 4, 24, 8};
    std::size_t failures = 0;
    std::vector<Complex> pool;
    for (std::size_t round = 0; failures < shares.size() && model_.work() < workBudget; ++round) {
      const std::size_t extra = 1 + maxModes_ / shares[round % shares.size()];
      if (pool.empty()) pool = candidates(4 + std::min<std::size_t>(maxModes_ / 4, 32));
      ModeSet trial = refined(model_, withBestAdded(model_, best_, pool, extra, leastGain()), 6, 1e-3);
      const std::size_t halfway = maxModes_ + extra / 3;
      if (trial.terms.size() > halfway && halfway > maxModes_) {
        trial = refined(model_, withWorstDropped(model_, trial, halfway, leastGain()), 4, 1e-3);
      }
      trial = refined(model_, withWorstDropped(model_, trial, maxModes_, leastGain()), 10, 3e-4);

      const auto charged = [&](const ModeSet& set) {
        return set.cost + leastGain() * static_cast<double>(set.terms.size());
      };
      failures = charged(trial) < 0.999 * charged(best_) ? 0 : failures + 1;
      if (charged(trial) < charged(best_) && trial.terms.size() <= maxModes_) {
        adopt(std::move(trial));
        pool.clear();
      }
      report();
    }
  }

  /// Hum and noise leave faint modes that hardly decay, and would keep a note alive long after the object is still.
  /// So the longest decay is cut for as long as that costs next to nothing.
  void shortenEndlessModes() {
    const double allowedCost =
        best_.cost + std::max({0.01 * best_.residualEnergy, 1e-6 * model_.energy(), leastGain()});
    double leastDamping = 1;
    for (const ModeTerm& term : best_.terms) leastDamping = std::min(leastDamping, term.damping());
    const double longestSeconds = dampingForDecay(1, sampleRate_) / leastDamping;
    for (double seconds = longestSeconds * 0.6; seconds * sampleRate_ > model_.frames(); seconds *= 0.6) {
      model_.setLongestDecay(seconds);
      std::vector<ModeTerm> terms;
      for (const ModeTerm& term : best_.terms) terms.push_back(model_.term(term.exponent));
      ModeSet trial = refined(model_, model_.solved(std::move(terms)), 4, 1e-3);
      if (!(trial.cost < allowedCost)) return;
      best_ = std::move(trial);
    }
  }

  ModeModel model_;
  double sampleRate_;
  std::size_t maxModes_;
  ProgressCallback progress_;
  ModeSet best_;
};

}  // namespace

std::vector<FittedMode> fitModes(std::span<const double> samples, double sampleRate, std::size_t maxModes,
                                 const ProgressCallback& progress) {
  std::vector<FittedMode> modes;
  for (const ModeTerm& term : ModeFitter(samples, sampleRate, maxModes, progress).run()) {
    modes.push_back({term.angle() * sampleRate / (2 * std::numbers::pi),
                     dampingForDecay(1, sampleRate) / term.damping(), std::abs(term.amplitude),
                     std::arg(term.amplitude)});
  }
  std::sort(modes.begin(), modes.end(), [](auto& a, auto& b) { return a.freqHz < b.freqHz; });
  return modes;
}

std::vector<double> synthesize(const std::vector<FittedMode>& modes, double sampleRate, std::size_t frames) {
  std::vector<double> samples(frames);
  for (const FittedMode& mode : modes) {
    const Complex exponent(-dampingForDecay(mode.decaySeconds, sampleRate),
                           2 * std::numbers::pi * mode.freqHz / sampleRate);
    addMode(samples, exponent, std::polar(mode.gain, mode.phase));
  }
  return samples;
}

double residualDb(std::span<const double> reference, std::span<const double> copy) {
  double energy = 0;
  double error = 0;
  for (std::size_t n = 0; n < reference.size(); ++n) {
    energy += reference[n] * reference[n];
    error += (reference[n] - copy[n]) * (reference[n] - copy[n]);
  }
  return 10 * std::log10(error / energy + 1e-30);
}

}  // namespace ringdown

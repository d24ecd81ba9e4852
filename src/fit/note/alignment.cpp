#include "fit/note/alignment.hpp"

#include <algorithm>
#include <cmath>

#include "fit/hearing/likeness.hpp"

namespace ringdown {
namespace {

constexpr int comparedSamples = 4096;
/// A soft note can seem to start this much later than a loud one, whose first noises reach the threshold.
constexpr double longestLagSeconds = 0.015;
/// A note starts this long before it reaches a tenth of its peak.
constexpr double leadSeconds = 0.0005;

std::vector<Complex> startSpectrum(std::span<const float> note) {
  std::vector<double> frame(std::size_t{2} * comparedSamples);
  for (std::size_t n = 0; n < std::min<std::size_t>(comparedSamples, note.size()); ++n) {
    frame[n] = note[n] * (1 - static_cast<float>(n) / comparedSamples);
  }
  return realSpectrum(frame);
}

/// How much later `second` is. The spectra are partly whitened, or any period of the strongest partial would do.
int lagBetween(std::span<const float> first, std::span<const float> second) {
  const std::vector<Complex> reference = startSpectrum(first);
  std::vector<Complex> bins = startSpectrum(second);
  for (std::size_t bin = 0; bin < bins.size(); ++bin) {
    bins[bin] *= std::conj(reference[bin]);
    bins[bin] /= std::sqrt(std::abs(bins[bin])) + 1e-20;
  }
  std::vector<double> matches(std::size_t{2} * comparedSamples);
  realSamples(bins, matches);
  const int reach = samplesIn(longestLagSeconds);
  std::rotate(matches.begin(), matches.end() - reach, matches.end());
  return static_cast<int>(std::max_element(matches.begin(), matches.begin() + reach + reach) - matches.begin()) - reach;
}

}  // namespace

std::vector<TakeSamples> aligned(std::vector<TakeSamples> recordings) {
  std::vector<int> lags{0};
  for (std::size_t i = 1; i < recordings.size(); ++i) {
    lags.push_back(lags.back() + lagBetween(fromOnset(recordings[i - 1]), fromOnset(recordings[i])));
  }
  std::vector<int> sorted = lags;
  std::sort(sorted.begin(), sorted.end());
  const int median = sorted[sorted.size() / 2];
  for (std::size_t i = 0; i < recordings.size(); ++i) {
    TakeSamples& take = recordings[i];
    const auto onset = static_cast<int>(take.size() - fromOnset(take).size());
    const int start = std::min(onset + lags[i] - median - samplesIn(leadSeconds), static_cast<int>(take.size()) / 2);
    take.insert(take.begin(), std::max(0, -start), 0.F);
    take.erase(take.begin(), take.begin() + std::max(0, start));
  }
  return recordings;
}

}  // namespace ringdown

// Describes a sound as a sum of decaying cosines.
#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <vector>

namespace ringdown {

/// gain * 10^(-3 t / decaySeconds) * cos(2 pi freqHz t + phase)
struct FittedMode {
  double freqHz = 0;
  double decaySeconds = 0;
  double gain = 0;
  double phase = 0;
};

struct FitProgress {
  double fraction = 0;  ///< Work done so far, as a share of the fit's budget.
  std::size_t modes = 0;
  double residualDb = 0;
};

/// At most `maxModes` modes, by rising frequency; fewer when the rest of the sound is white noise.
/// The same samples always give the same modes.
std::vector<FittedMode> fitModes(std::span<const double> samples, double sampleRate, std::size_t maxModes,
                                 const std::function<void(const FitProgress&)>& progress = {});

std::vector<double> synthesize(const std::vector<FittedMode>& modes, double sampleRate, std::size_t frames);

/// The energy of the difference against that of `reference`.
double residualDb(std::span<const double> reference, std::span<const double> copy);

}  // namespace ringdown

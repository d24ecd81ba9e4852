#pragma once

#include <vector>

#include "fit/note/shared_modes.hpp"

namespace ringdown {

struct PolishedModes {
  std::vector<SharedMode> modes;
  double attackSeconds = 0;
};

/// Matching the waveforms leaves out the energy of whatever no mode matches, such as much of a knock. This moves the
/// modes until the takes' band levels match too, and finds how quickly they fade in.
PolishedModes polished(const std::vector<SharedMode>& modes, const std::vector<TakeSamples>& takes,
                       const ExponentLimits& limits);

}  // namespace ringdown

#pragma once

#include <string>
#include <vector>

#include "fit/mode_fit.hpp"

namespace ringdown {

struct FittedInstrument {
  std::string name;
  std::string description;
  std::vector<FittedMode> modes;
  int key = 60;     ///< The key that plays the modes at their fitted pitch.
  double peak = 1;  ///< The peak of the modes' sum.
};

/// The starting value of the patch's `level`, which leaves headroom for chords. At 0 dB, velocity 100 gives the modes
/// their fitted gains.
double startingLevelDb(double peak);

/// One `modes` node, with knobs for level, tuning, length and damping on release.
std::string patchText(const FittedInstrument& instrument);

}  // namespace ringdown

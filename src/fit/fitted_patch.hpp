#pragma once

#include <string>
#include <vector>

#include "fit/mode_fit.hpp"

namespace ringdown {

struct FittedInstrument {
  std::string name;
  std::string description;
  std::vector<FittedMode> modes;
  int key = 60;     ///< The one that plays the modes as they are.
  double peak = 1;  ///< Of their sum.
};

/// The patch's `level` at which velocity 100 gives the modes' own gains is 0 dB. It starts at this instead, which
/// leaves room for chords.
double startingLevelDb(double peak);

/// One `modes` node, with knobs for level, tuning, length and damping on release.
std::string patchText(const FittedInstrument& instrument);

}  // namespace ringdown

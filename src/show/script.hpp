// A show and its rig as they were written, with the place of everything that can later be found wrong.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "patch/json/report.hpp"
#include "show/file_texts.hpp"
#include "show/show.hpp"

namespace ringdown {

/// One member of `set`.
struct WrittenValue {
  std::string param;
  double value = 0;
  Spot nameSpot;
  Spot valueSpot;
};

struct WrittenUse {
  enum class Role { instrument, effect };

  Role role = Role::instrument;
  Spot spot;                ///< Of its patch's name.
  std::string writtenName;  ///< That name, or "" in a list of patches.
  std::vector<WrittenValue> values;
  std::string keyboard;  ///< An instrument's, or "".
  Spot keyboardSpot;
};

struct ShowScript {
  Show show;                       ///< All but the rate, the patches, the parts' keyboards and default song names.
  std::vector<WrittenUse> uses;    ///< One for each of show.uses.
  std::vector<Spot> songSpots;     ///< Empty for a list of patches.
  std::vector<Spot> controlSpots;  ///< One for each of show.rig.controls.
  std::vector<std::string> assignments;
  FileTexts files;  ///< The show's and the rig's, as they were read.
  Report texts;     ///< What the spots point into. It holds no diagnostics.
};

}  // namespace ringdown

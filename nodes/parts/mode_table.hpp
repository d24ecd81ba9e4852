// The constants of a `modes` node, laid out for its kernel.
#pragma once

#include <vector>

#include "node/node_type.hpp"

namespace ringdown {

struct Mode {
  double ratio = 0;  ///< Of the node's `freq`, or 0 for a fixed frequency.
  double fixedHz = 0;
  double decaySeconds = 1;
  double gain = 1;
  double phase = 0;
  double order = 1;  ///< Half waves along the object, which decides what a strike's position leaves of the mode.
};

/// The table has one column after another, each padded with silent modes to whole vectors.
enum class ModeColumn { turnsPerHz, fixedTurns, nepers, gainRe, gainIm, order, octaves, count };

/// Bits of Setup::option, so that the kernel can skip what is not in use.
struct ModeOptions {
  static constexpr int normalize = 1;
  static constexpr int phased = 2;
  static constexpr int brightness = 4;
  static constexpr int position = 8;
};

/// Sets the count, the table and ModeOptions::phased. The table ends with the largest turnsPerHz.
void setModeTable(Setup& setup, const std::vector<Mode>& modes);

/// Modes of the same pitch are paired first, and then the rest in their order. See NodeType::formerModes.
std::vector<int> formerModes(const Setup& before, const Setup& after);

}  // namespace ringdown

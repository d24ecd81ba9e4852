// The constants of a `modes` node, laid out for its kernel.
#pragma once

#include <vector>

#include "node/formulas.hpp"
#include "node/kernel.hpp"

namespace ringdown {

struct Mode {
  double ratio = 0;  ///< Of the node's `freq`, or 0 for a fixed frequency.
  double fixedHz = 0;
  double decaySeconds = 1;
  double gain = 1;
  double phase = 0;
  double order = 1;  ///< Half waves along the object, which decides what a strike's position leaves of the mode.
};

enum class ModeColumn { turnsPerHz, fixedTurns, nepers, gainRe, gainIm, order, octaves, count };

/// For modes whose keys follow knobs or notes.
struct ModeFormulas {
  /// In the order of the node's ModeKeys.
  enum Key { ratio, fixedHz, decaySeconds, gain, phase, keyCount };

  int variables = 0;  ///< 0 when all the modes are fixed.
  int slots = 0;
  std::vector<Formulas::Step> steps;
  std::vector<Formulas::Operand> keys;  ///< Those of one mode after another.
  double sampleRate = 0;

  bool operator==(const ModeFormulas&) const = default;
};

struct ModeTable {
  int count = 0;
  std::size_t columnLength = 0;  ///< Padded with silent modes to whole vectors.
  std::vector<double> exact;     ///< One column after another.
  std::vector<float> rough;      ///< The same, rounded.
  double largestTurnsPerHz = 0;
  double nepersPastNyquist = 0;
  ModeFormulas live;
  // The kernel skips what is not in use.
  bool normalizes = false, isPhased = false, usesBrightness = false, usesPosition = false;

  bool operator==(const ModeTable&) const = default;
};

ModeTable modeTable(const std::vector<Mode>& modes, double sampleRate);

/// Makes the table of these modes follow the formulas.
void attachFormulas(ModeTable& table, const std::vector<Mode>& modes, const Formulas& formulas, double sampleRate);

/// Modes of the same pitch are paired first, and then the rest in their order. See NodeType::formerModes.
std::vector<int> pairModes(const ModeTable& before, const ModeTable& after);

}  // namespace ringdown

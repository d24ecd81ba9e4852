// The keys of a patch outside its nodes, declared once for the reader and the schema.
#pragma once

#include <string_view>
#include <vector>

#include "node/node_type.hpp"

namespace ringdown {

struct KeySpec {
  enum class Kind { structure, text, number, integer, boolean, choice, expression };

  std::string_view name;
  std::string_view help;
  Kind kind = Kind::structure;
  Range range;
  std::vector<std::string_view> choices;  ///< In the order of the enum that they stand for.
  double fallback = 0;                    ///< Of an expression.
};

inline constexpr Range glideRange{0, 60};  ///< Seconds.
inline constexpr Range bendRange{0, 127};  ///< Semitones.

/// With `$schema` and `version` in front, which every kind of file takes.
std::vector<KeySpec> withFileKeys(std::vector<KeySpec> keys);

const std::vector<KeySpec>& patchKeys();
const std::vector<KeySpec>& voiceKeys();
/// These two begin with their expressions, in the order of Layer::SequenceReadout and Layer::ArpReadout.
const std::vector<KeySpec>& sequenceKeys();
const std::vector<KeySpec>& arpKeys();
const std::vector<KeySpec>& paramKeys();
const std::vector<KeySpec>& tuningKeys();
const std::vector<KeySpec>& moduleKeys();
/// Of `series` and `parallel`.
const std::vector<KeySpec>& groupKeys();

}  // namespace ringdown

#pragma once

#include <string>

#include "factor/factoring.hpp"

namespace ringdown {

/// The signal between nodes is in 32-bit floats, which leaves room for branches this much louder than their sum.
inline constexpr double mostPastedBranchGain = 100;

/// One `series` or `parallel` node of elementary nodes, as JSON. Complex roots are given by frequency and radius,
/// ready to modulate. `inJson` is the value of its `in`.
std::string nodeText(const Factoring& factoring, double sampleRate, const std::string& inJson);

}  // namespace ringdown

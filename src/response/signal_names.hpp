#pragma once

#include <string>
#include <vector>

#include "response/response.hpp"

namespace ringdown {

struct NamedSignal {
  std::vector<ValueId> sides;  ///< The signal is their mean: one value, or left and right.
  int layer = topLevel;
};

/// A node, one of its outputs, a built-in name or "out". A top-level name comes before a voice's, unless it starts
/// with "voice."; among the voices, the one that plays the point's key comes first. Throws Error for an unknown name.
NamedSignal findSignal(const Patch& patch, const std::string& name, const OperatingPoint& point);

/// The names of the patch's own nodes, without those inside others, as "a, b, c" and cut short.
std::string someNodeNames(const Patch& patch);

}  // namespace ringdown

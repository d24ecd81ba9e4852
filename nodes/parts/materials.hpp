// The objects that a `modes` node can be made of.
#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "nodes/parts/mode_table.hpp"

namespace ringdown {

inline constexpr int mostMaterialModes = 512;

std::vector<std::string_view> materialNames();

/// The lowest modes of a material, by its index among the names. `decaySeconds` is that of the mode at ratio 1.
/// The material has its own value for whichever is left out.
std::vector<Mode> materialModes(int material, std::optional<int> count, std::optional<double> decaySeconds);

}  // namespace ringdown

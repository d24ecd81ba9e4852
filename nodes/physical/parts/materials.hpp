// The objects that a `modes` node can be made of.
#pragma once

#include <optional>
#include <vector>

#include "nodes/physical/parts/mode_table.hpp"

namespace ringdown {

enum class Material { string, bar, marimba, vibraphone, bell, membrane, plate, glass };

inline constexpr int mostMaterialModes = 512;

/// The lowest modes. `decaySeconds` is that of the mode at ratio 1. Each material has its own defaults.
std::vector<Mode> materialModes(Material material, std::optional<double> count, std::optional<double> decaySeconds);

}  // namespace ringdown

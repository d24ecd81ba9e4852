// What the name of a recording says about it.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "fit/library/library.hpp"

namespace ringdown {

/// Sets the take's named keys and velocity. Returns what the file is if it is no note, and otherwise "".
std::string readFileName(const std::filesystem::path& name, LibraryTake& take);

/// The number in "v98" or "vel98".
std::optional<int> numberedVelocity(const std::filesystem::path& name);

/// Where the velocities in names are only counted, as in v1 to v16, spreads them over the whole range.
void spreadRanks(std::vector<LibraryTake>& takes);

}  // namespace ringdown

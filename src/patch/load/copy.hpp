#pragma once

#include <filesystem>
#include <string>

#include "patch/patch.hpp"

namespace ringdown {

/// The patch's own text, comments and all, as it should read at `destination`: its `$schema` is `schemaPath`, and the
/// paths of its modules and tunings still lead to the same files.
std::string copyOfPatch(const Patch& patch, const std::filesystem::path& destination, const std::string& schemaPath);

}  // namespace ringdown

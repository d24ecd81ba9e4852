// The patches and library modules built into the program.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace ringdown {

/// By its path under patches/, such as "lib/chorus.json".
std::optional<std::string_view> factoryFile(std::string_view path);

/// The names of the patches built into the program, sorted.
std::vector<std::string> factoryPatchNames();

/// The modules that any patch can use as types, sorted.
std::vector<std::string> libraryModuleNames();

}  // namespace ringdown

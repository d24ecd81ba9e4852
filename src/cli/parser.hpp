#pragma once

#include <string>
#include <vector>

#include "cli/command.hpp"

namespace ringdown {

/// Fills in what the command's arguments point to, from the words after its name. Throws UsageError.
void parseArguments(const Command& command, const std::vector<std::string>& words);

}  // namespace ringdown

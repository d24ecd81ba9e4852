// The texts of --help. None ends with a newline.
#pragma once

#include <string>
#include <vector>

#include "cli/command.hpp"

namespace ringdown {

/// "-o, --output FILE", "--panel [PORT]" or "PATCH...".
std::string argumentLabel(const Argument& argument);

/// "render PATCH -o FILE [options]".
std::string synopsis(const Command& command);

std::string commandHelp(const Command& command);
std::string programHelp(const std::vector<Command>& commands);

}  // namespace ringdown

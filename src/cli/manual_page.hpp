#pragma once

#include <string>
#include <vector>

#include "cli/command.hpp"

namespace ringdown {

/// ringdown(1), in roff.
std::string manualPage(const std::vector<Command>& commands);

}  // namespace ringdown

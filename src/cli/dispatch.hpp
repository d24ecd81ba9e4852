#pragma once

#include <string>
#include <vector>

#include "cli/command.hpp"

namespace ringdown {

/// Runs the command that the words name, reports any failure on standard error, and returns the exit status.
int dispatch(const std::vector<Command>& commands, const std::vector<std::string>& words);

}  // namespace ringdown

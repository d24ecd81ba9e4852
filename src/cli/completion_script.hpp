// Shell completion, from the commands' own descriptions of their arguments.
#pragma once

#include <string>
#include <vector>

#include "cli/command.hpp"

namespace ringdown {

/// All that a script offers. Names are plain words, which no shell needs quoted.
struct Vocabulary {
  std::vector<Command> commands;
  std::vector<std::string> patchNames;
  std::vector<std::string> nodeTypes;
};

std::string bashCompletion(const Vocabulary& vocabulary);
std::string zshCompletion(const Vocabulary& vocabulary);
std::string fishCompletion(const Vocabulary& vocabulary);

}  // namespace ringdown

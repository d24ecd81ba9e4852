// The piece that `ringdown demo` plays.
#pragma once

#include <string>
#include <vector>

#include "midi/sequence.hpp"

namespace ringdown {

struct Demo {
  std::vector<std::string> patchNames;  ///< Factory patches. A program change is an index into them.
  Sequence sequence;
};

Demo demoPiece();

}  // namespace ringdown

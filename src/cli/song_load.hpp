#pragma once

#include <string>
#include <vector>

#include "show/show.hpp"

namespace ringdown {

struct SongLoad {
  double share = 0;                 ///< CPU time over the time played, with the master's effects.
  std::vector<std::string> faults;  ///< What the engine reported meanwhile.
};

/// Plays each song for a moment, with ten keys held across its zones and at least one in every part.
std::vector<SongLoad> measureSongLoads(Show show);

}  // namespace ringdown

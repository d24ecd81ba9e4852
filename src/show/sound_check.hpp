// What loads without an error, and would still surprise the player on stage.
#pragma once

#include <bitset>
#include <cstddef>
#include <string>
#include <vector>

#include "base/diagnostic.hpp"
#include "show/load.hpp"

namespace ringdown {

/// Warns of gaps between a song's zones, parts that nothing can play, and controls that clash. `show` was assembled
/// from `script`, or for a rig alone is the script's own.
std::vector<Diagnostic> soundCheckWarnings(const ShowScript& script, const Show& show);

/// The keys, as pressed, for which some voice of the part sounds.
std::bitset<128> soundingKeys(const Show& show, const Song& song, const Part& part);

/// The keys of a piano that are silent in the song, such as `A0 to B1 on "upper"`, or "".
std::string describeUnplayedKeys(const Show& show, const Song& song);

}  // namespace ringdown

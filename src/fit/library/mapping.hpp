// Gives each take its key and velocity, from its name and its sound together.
#pragma once

#include <map>
#include <vector>

#include "fit/library/library.hpp"

namespace ringdown {

/// Each key's takes, from soft to loud. All have a velocity.
using TakesByKey = std::map<int, std::vector<LibraryTake>>;

/// The takes have been listened to. Adds to the library's warnings, and to what it passes over.
TakesByKey mapTakes(Library& library);

}  // namespace ringdown

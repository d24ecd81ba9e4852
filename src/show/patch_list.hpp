#pragma once

#include <string>
#include <vector>

#include "show/load.hpp"

namespace ringdown {

/// The sources that the request's arguments stand for, with a folder's patches in the order of their names. With no
/// argument, the factory instruments. Throws Error for a folder with no patch.
std::vector<std::string> listPatchSources(const ShowRequest& request, const PatchLoader& loadPatch);

}  // namespace ringdown

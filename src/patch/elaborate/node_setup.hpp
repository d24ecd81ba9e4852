#pragma once

#include <vector>

#include "patch/elaborate/inliner.hpp"
#include "patch/elaborate/wiring.hpp"
#include "patch/patch.hpp"

namespace ringdown {

/// Gives every node of the patch's graph its inputs, checks them, and has its type work out its Setup.
void setUpNodes(Patch& patch, Wiring& wiring, const std::vector<NodeOrigin>& origins);

}  // namespace ringdown

// What a patch can say about a `modes` node.
#pragma once

#include <vector>

#include "node/node_type.hpp"

namespace ringdown {

std::vector<SettingSpec> modesSettings();

void configureModes(NodeRequest& request);

}  // namespace ringdown

#pragma once

#include <string_view>
#include <vector>

#include "node/node_type.hpp"

namespace ringdown {

/// Every type that a patch can name, apart from `series` and `parallel`, sorted by name.
const std::vector<NodeType>& nodeTypes();

/// By lower-case name; null when there is none.
const NodeType* findNodeType(std::string_view name);

/// One that only the engine adds.
const NodeType& internalType(std::string_view name);

}  // namespace ringdown

#pragma once

#include <functional>
#include <vector>

#include "graph/graph.hpp"

namespace ringdown {

/// Copies the expressions that `from` needs into `to`, and returns their new ids by their old ones.
/// `nodes` gives each old node's id in `to`, and `translate` stands in for each source.
std::vector<ValueId> copyValues(const Graph& from, Graph& to, const std::vector<NodeId>& nodes,
                                const std::function<ValueId(const Value&)>& translate);

/// The same graph with its layer `n` moved to `layers[n]`. A layer that none moves to is silent.
Graph withLayersMoved(const Graph& graph, const std::vector<int>& layers);

}  // namespace ringdown

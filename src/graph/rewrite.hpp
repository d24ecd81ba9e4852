#pragma once

#include <functional>
#include <vector>

#include "graph/graph.hpp"

namespace ringdown {

using SourceTranslator = std::function<ValueId(const Value&)>;

/// Copies the expressions that `from` needs into `to`, and returns their new ids by their old ones.
/// `nodes` gives each old node's id in `to`, and `translate` stands in for each source.
std::vector<ValueId> copyValues(const Graph& from, Graph& to, const std::vector<NodeId>& nodes,
                                const SourceTranslator& translate);

/// Copies the `kept` nodes too, and the outputs. `layers` is as below, or empty to leave them where they are.
void copyGraph(const Graph& from, Graph& to, const std::vector<bool>& kept, const SourceTranslator& translate,
               const std::vector<int>& layers = {});

/// The same graph with its layer `n` moved to `layers[n]`. A layer that none moves to is silent.
Graph withLayersMoved(const Graph& graph, const std::vector<int>& layers);

}  // namespace ringdown

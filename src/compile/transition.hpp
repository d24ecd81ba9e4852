// The graph that plays while an edit fades in.
//
// Crossfading two whole patches is not enough: a changed value would still reach every delay line as a step, and come
// out later as a click. So both versions share the nodes that survive, and each input that differs is blended.
#pragma once

#include <vector>

#include "graph/graph.hpp"

namespace ringdown {

/// Where a node's state comes from at a hand-over.
struct Inheritance {
  NodeId from = -1;
  bool takesMemory = false;  ///< Otherwise another node goes on writing that memory, and this one gets a copy.
  std::vector<int> modes;    ///< As NodeType::formerModes gives them, or empty if the state is copied whole.
};

struct Transition {
  Graph graph;  ///< The new graph's nodes, with their ids, then what is left of the old one.
  std::vector<Inheritance> inheritance;
  bool changesSound = false;
};

/// `oldParams` gives the index that each param of `from` has during the transition.
Transition makeTransition(const Graph& from, const Graph& to, const std::vector<int>& oldParams);

}  // namespace ringdown

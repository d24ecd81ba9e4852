// The graph as plain vertices and edges, and the order in which they can be computed.
#pragma once

#include <span>
#include <vector>

#include "graph/components.hpp"
#include "graph/graph.hpp"

namespace ringdown {

/// Values keep their ids as vertices, and nodes follow them.
class Dependencies {
 public:
  enum class Delays { followed, cut };

  /// With `cut`, a delay does not depend on its first input.
  explicit Dependencies(const Graph& graph, Delays delays = Delays::followed) : graph_(graph), delays_(delays) {}

  int size() const { return valueCount() + static_cast<int>(graph_.nodes.size()); }
  int vertexOf(NodeId node) const { return valueCount() + node; }
  bool isNode(int vertex) const { return vertex >= valueCount(); }
  NodeId nodeAt(int vertex) const { return vertex - valueCount(); }

  int neededCount(int vertex) const;
  int needed(int vertex, int index) const;

  /// The strongly connected components that `roots` need, each after those that it needs. A loop has several vertices.
  VertexLists components(std::span<const int> roots) const;
  VertexLists allComponents() const;

 private:
  int valueCount() const { return static_cast<int>(graph_.values().size()); }
  int skipped(const Node& node) const { return delays_ == Delays::cut && node.type->breaksLoops ? 1 : 0; }

  const Graph& graph_;
  Delays delays_;
};

/// The outputs of every layer, the readouts, then the graph's own.
std::vector<ValueId> rootsOf(const Graph& graph);

}  // namespace ringdown

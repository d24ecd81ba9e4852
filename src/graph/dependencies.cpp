#include "graph/dependencies.hpp"

#include <numeric>

namespace ringdown {

int Dependencies::neededCount(int vertex) const {
  if (isNode(vertex)) {
    const Node& node = graph_.nodes[nodeAt(vertex)];
    return node.inputs.empty() ? 0 : static_cast<int>(node.inputs.size()) - skipped(node);
  }
  const Value& value = graph_[vertex];
  return value.kind == Value::Kind::math ? operandCount(value.op) : value.kind == Value::Kind::port ? 1 : 0;
}

int Dependencies::needed(int vertex, int index) const {
  if (isNode(vertex)) {
    const Node& node = graph_.nodes[nodeAt(vertex)];
    return node.inputs[index + skipped(node)];
  }
  const Value& value = graph_[vertex];
  return value.kind == Value::Kind::math ? value.operands[index] : vertexOf(value.node);
}

VertexLists Dependencies::components(std::span<const int> roots) const { return stronglyConnected(*this, roots); }

VertexLists Dependencies::allComponents() const {
  std::vector<int> all(size());
  std::iota(all.begin(), all.end(), 0);
  return components(all);
}

std::vector<ValueId> rootsOf(const Graph& graph) {
  std::vector<ValueId> roots;
  for (const StereoValue& output : graph.layerOutputs) roots.insert(roots.end(), output.begin(), output.end());
  roots.insert(roots.end(), graph.readouts.begin(), graph.readouts.end());
  roots.insert(roots.end(), graph.output.begin(), graph.output.end());
  return roots;
}

}  // namespace ringdown

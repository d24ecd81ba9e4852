#include "graph/rewrite.hpp"

#include <numeric>

#include "graph/dependencies.hpp"

namespace ringdown {

std::vector<ValueId> copyValues(const Graph& from, Graph& to, const std::vector<NodeId>& nodes,
                                const std::function<ValueId(const Value&)>& translate) {
  const Dependencies edges(from);
  std::vector<bool> needed(edges.size());
  for (const std::span<const int> component : edges.components(rootsOf(from))) {
    for (const int vertex : component) needed[vertex] = true;
  }
  std::vector<ValueId> ids(from.values().size(), -1);
  for (ValueId id = 0; id < static_cast<ValueId>(ids.size()); ++id) {
    if (!needed[id]) continue;
    const Value& value = from[id];
    const auto operand = [&](int i) { return i < operandCount(value.op) ? ids[value.operands[i]] : -1; };
    switch (value.kind) {
      case Value::Kind::constant: ids[id] = to.constant(value.number); break;
      case Value::Kind::source: ids[id] = translate(value); break;
      case Value::Kind::math: ids[id] = to.math(value.op, operand(0), operand(1), operand(2)); break;
      case Value::Kind::port: ids[id] = to.port(nodes[value.node], value.index); break;
    }
  }
  return ids;
}

Graph withLayersMoved(const Graph& graph, const std::vector<int>& layers) {
  const auto movedTo = [&](int layer) { return layer == topLevel ? topLevel : layers[layer]; };
  Graph moved;
  moved.nodes = graph.nodes;
  for (Node& node : moved.nodes) node.layer = movedTo(node.layer);
  std::vector<NodeId> sameNodes(graph.nodes.size());
  std::iota(sameNodes.begin(), sameNodes.end(), 0);
  const std::vector<ValueId> values = copyValues(graph, moved, sameNodes, [&](const Value& value) {
    return moved.source(value.source, movedTo(value.layer), value.index);
  });
  for (Node& node : moved.nodes) {
    for (ValueId& input : node.inputs) input = values[input];
  }
  const auto copied = [&](StereoValue sides) { return StereoValue{values[sides[0]], values[sides[1]]}; };
  const ValueId zero = moved.constant(0);
  for (std::size_t layer = 0; layer < layers.size(); ++layer) {
    const auto place = static_cast<std::size_t>(layers[layer]);
    if (place >= moved.layerOutputs.size()) moved.layerOutputs.resize(place + 1, {zero, zero});
    moved.layerOutputs[place] = copied(graph.layerOutputs[layer]);
  }
  moved.output = copied(graph.output);
  return moved;
}

}  // namespace ringdown

#include "graph/rewrite.hpp"

#include "graph/dependencies.hpp"

namespace ringdown {

std::vector<ValueId> copyValues(const Graph& from, Graph& to, const std::vector<NodeId>& nodes,
                                const SourceTranslator& translate) {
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

void copyGraph(const Graph& from, Graph& to, const std::vector<bool>& kept, const SourceTranslator& translate,
               const std::vector<int>& layers) {
  const auto movedTo = [&](int layer) { return layer == topLevel || layers.empty() ? layer : layers[layer]; };
  std::vector<NodeId> nodes(kept.size(), -1);
  for (std::size_t id = 0; id < kept.size(); ++id) {
    if (!kept[id]) continue;
    nodes[id] = static_cast<NodeId>(to.nodes.size());
    to.nodes.emplace_back(from.nodes[id]).layer = movedTo(from.nodes[id].layer);
  }
  const std::vector<ValueId> values = copyValues(from, to, nodes, [&](Value source) {
    source.layer = movedTo(source.layer);
    if (source.source == Source::voices && source.index >= busIndex(0, 0))
      source.index = busIndex(movedTo(layerOfBus(source.index)), source.index % 2);
    return translate(source);
  });
  for (const NodeId id : nodes) {
    if (id < 0) continue;
    for (ValueId& input : to.nodes[id].inputs) input = values[input];
  }
  const auto copied = [&](StereoValue sides) { return StereoValue{values[sides[0]], values[sides[1]]}; };
  for (int layer = 0; layer < static_cast<int>(from.layerOutputs.size()); ++layer) {
    const auto place = static_cast<std::size_t>(movedTo(layer));
    if (place >= to.layerOutputs.size()) to.layerOutputs.resize(place + 1, {to.constant(0), to.constant(0)});
    to.layerOutputs[place] = copied(from.layerOutputs[layer]);
  }
  to.output = copied(from.output);
  for (const ValueId readout : from.readouts) to.readouts.push_back(values[readout]);
}

Graph withLayersMoved(const Graph& graph, const std::vector<int>& layers) {
  Graph moved;
  const auto same = [&](const Value& value) { return moved.source(value.source, value.layer, value.index); };
  copyGraph(graph, moved, std::vector<bool>(graph.nodes.size(), true), same, layers);
  return moved;
}

}  // namespace ringdown

#include "compile/sync.hpp"

#include <map>

#include "nodes/registry.hpp"

namespace ringdown {
namespace {

std::optional<ValueId> inputNamed(const Node& node, std::string_view name) {
  for (std::size_t i = 0; i < node.inputs.size(); ++i) {
    if (node.type->inputs[i].name == name) return node.inputs[i];
  }
  return {};
}

/// Whether it is an oscillator whose wave rises through zero where a plain ramp does.
bool keepsToItsPhase(const Graph& graph, const Node& node) {
  const auto feedback = inputNamed(node, "feedback");
  return !node.type->isInternal && inputNamed(node, "reset") && (!feedback || graph.constantOf(*feedback) == 0.0);
}

}  // namespace

void syncToPhasors(Graph& graph) {
  std::map<NodeId, ValueId> phasors;
  for (std::size_t id = 0; id < graph.nodes.size(); ++id) {
    const auto reset = inputNamed(graph.nodes[id], "reset");
    if (!reset || graph[*reset].kind != Value::Kind::port || graph[*reset].index != 0) continue;
    const NodeId masterId = graph[*reset].node;
    const Node master = graph.nodes[masterId];
    if (!keepsToItsPhase(graph, master)) continue;
    if (!phasors.contains(masterId)) {
      Node phasor{master.name + " phase", &internalType("phasor"), master.layer, {}, master.setup, master.place};
      for (const InputSpec& input : phasor.type->inputs)
        phasor.inputs.push_back(inputNamed(master, input.name).value_or(graph.constant(input.fallback)));
      graph.nodes.push_back(std::move(phasor));
      phasors[masterId] = graph.port(static_cast<NodeId>(graph.nodes.size()) - 1);
    }
    Node& slave = graph.nodes[id];
    for (std::size_t i = 0; i < slave.inputs.size(); ++i) {
      if (slave.type->inputs[i].name == "reset") slave.inputs[i] = phasors[masterId];
    }
  }
}

}  // namespace ringdown

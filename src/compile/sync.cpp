#include "compile/sync.hpp"

#include <map>

#include "nodes/registry.hpp"

namespace ringdown {
namespace {

std::optional<ValueId> inputWith(const Node& node, Meaning meaning) {
  const auto index = node.type->inputWith(meaning);
  return index ? std::optional(node.inputs[*index]) : std::nullopt;
}

/// Whether it is an oscillator whose wave rises through zero where a plain ramp does.
bool keepsToItsPhase(const Graph& graph, const Node& node) {
  const auto feedback = inputWith(node, Meaning::phaseFeedback);
  return !node.type->isInternal && inputWith(node, Meaning::frequency) &&
         (!feedback || graph.constantOf(*feedback) == 0.0);
}

}  // namespace

void syncToPhasors(Graph& graph) {
  std::map<NodeId, ValueId> phasors;
  for (std::size_t id = 0; id < graph.nodes.size(); ++id) {
    const auto reset = inputWith(graph.nodes[id], Meaning::reset);
    if (!reset || graph[*reset].kind != Value::Kind::port || graph[*reset].index != 0) continue;
    const NodeId masterId = graph[*reset].node;
    const Node master = graph.nodes[masterId];
    if (!keepsToItsPhase(graph, master)) continue;
    if (!phasors.contains(masterId)) {
      Node phasor{master.name + " phase",
                  &internalType("phasor"),
                  master.layer,
                  {},
                  {.sampleRate = master.setup.sampleRate},
                  master.place};
      for (const InputSpec& input : phasor.type->inputs) {
        const double fallback = input.meaning == Meaning::lag ? master.setup.lagFrames : input.fallback;
        phasor.inputs.push_back(inputWith(master, input.meaning).value_or(graph.constant(fallback)));
      }
      graph.nodes.push_back(std::move(phasor));
      phasors[masterId] = graph.port(static_cast<NodeId>(graph.nodes.size()) - 1);
    }
    Node& slave = graph.nodes[id];
    slave.inputs[slave.type->inputWith(Meaning::reset).value_or(0)] = phasors[masterId];
  }
}

}  // namespace ringdown

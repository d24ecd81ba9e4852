#include "compile/transition.hpp"

#include <algorithm>
#include <map>
#include <numeric>

#include "graph/checks.hpp"
#include "graph/rewrite.hpp"

namespace ringdown {
namespace {

/// For each new node, the old one whose state it can use.
std::vector<NodeId> findSurvivors(const Graph& from, const Graph& to) {
  std::map<std::pair<int, std::string_view>, NodeId> byName;
  for (NodeId id = 0; id < static_cast<NodeId>(from.nodes.size()); ++id)
    byName[{from.nodes[id].layer, from.nodes[id].name}] = id;
  std::vector<NodeId> survivors;
  for (const Node& node : to.nodes) {
    const auto found = byName.find({node.layer, node.name});
    const Node* old = found == byName.end() ? nullptr : &from.nodes[found->second];
    survivors.push_back(
        old != nullptr && old->type == node.type && old->setup.stateKey == node.setup.stateKey ? found->second : -1);
  }
  return survivors;
}

/// A survivor that is not `shared` runs twice, from the same state: once as it was and once as it will be.
Transition merge(const Graph& from, const Graph& to, const std::vector<int>& oldParams,
                 const std::vector<NodeId>& survivors, const std::vector<bool>& shared) {
  Transition result;
  Graph& graph = result.graph;
  graph.nodes = to.nodes;
  std::vector<NodeId> newNodes(to.nodes.size());
  std::iota(newNodes.begin(), newNodes.end(), 0);
  std::vector<NodeId> oldNodes(from.nodes.size(), -1);
  for (const NodeId id : newNodes) {
    Inheritance& heir = result.inheritance.emplace_back(Inheritance{survivors[id], shared[id]});
    if (const Node& node = to.nodes[id]; heir.from >= 0 && !shared[id] && node.type->formerModes != nullptr)
      heir.modes = node.type->formerModes(from.nodes[heir.from].setup, node.setup);
    if (shared[id]) oldNodes[survivors[id]] = id;
  }
  for (NodeId id = 0; id < static_cast<NodeId>(oldNodes.size()); ++id) {
    if (oldNodes[id] >= 0) continue;
    oldNodes[id] = static_cast<NodeId>(graph.nodes.size());
    graph.nodes.push_back(from.nodes[id]);
    result.inheritance.push_back({id, true});
  }
  // Copying a long delay's history, for every voice, would take too long for one callback.
  for (const NodeId id : newNodes) {
    if (survivors[id] < 0 || shared[id]) continue;
    Node& former = graph.nodes[oldNodes[survivors[id]]];
    if (!former.setup.canShareMemory || former.setup.memoryFloats != to.nodes[id].setup.memoryFloats) continue;
    former.memoryWriter = id;
    result.inheritance[id].takesMemory = true;
  }

  const auto fresh = copyValues(
      to, graph, newNodes, [&](const Value& value) { return graph.source(value.source, value.layer, value.index); });
  const auto old = copyValues(from, graph, oldNodes, [&](const Value& value) {
    return graph.source(value.source, value.layer,
                        value.source == Source::param ? oldParams[value.index] : value.index);
  });
  const ValueId zero = graph.constant(0);
  const auto blend = [&](ValueId before, ValueId after) {
    result.changesSound |= before != after;
    return graph.math(MathOp::mix, before, after, graph.source(Source::blend));
  };

  for (NodeId id = 0; id < static_cast<NodeId>(graph.nodes.size()); ++id) {
    Node& node = graph.nodes[id];
    for (std::size_t i = 0; i < node.inputs.size(); ++i) {
      ValueId& input = node.inputs[i];
      if (id >= static_cast<NodeId>(to.nodes.size())) {
        input = old[input];
      } else if (shared[id]) {
        input = blend(old[from.nodes[survivors[id]].inputs[i]], fresh[input]);
      } else if (node.type->input(i).role == InputSpec::Role::audio) {
        // Its input must carry on from the old one, or the step would come out of it later. But where the gain at
        // the input has changed, as with `normalize`, the old input could be far too loud.
        const Node* former = survivors[id] < 0 ? nullptr : &from.nodes[survivors[id]];
        const ValueId heard = former == nullptr ? zero : old[former->inputs[i]];
        const bool carriesOn =
            former == nullptr || heard == fresh[input] || former->setup.inputGainKey == node.setup.inputGainKey;
        input = blend(carriesOn ? heard : zero, fresh[input]);
      } else {
        input = fresh[input];
      }
    }
  }
  // Not blended: half-way between two keys is a wrong note.
  for (const ValueId readout : to.readouts) graph.readouts.push_back(fresh[readout]);
  result.changesSound |= !std::equal(from.readouts.begin(), from.readouts.end(), to.readouts.begin(), to.readouts.end(),
                                     [&](ValueId before, ValueId after) { return old[before] == fresh[after]; });
  graph.layerOutputs.resize(std::max(from.layerOutputs.size(), to.layerOutputs.size()));
  for (std::size_t side = 0; side < 2; ++side) {
    graph.output[side] = blend(old[from.output[side]], fresh[to.output[side]]);
    for (std::size_t layer = 0; layer < graph.layerOutputs.size(); ++layer) {
      graph.layerOutputs[layer][side] =
          blend(layer < from.layerOutputs.size() ? old[from.layerOutputs[layer][side]] : zero,
                layer < to.layerOutputs.size() ? fresh[to.layerOutputs[layer][side]] : zero);
    }
  }
  return result;
}

/// Each version can be legal while their union is not, as when two nodes swap places.
bool isRunnable(const Graph& graph) {
  if (!illegalLoops(graph).empty()) return false;
  const std::vector<bool> afterVoices = dependsOnVoices(graph);
  for (const StereoValue& output : graph.layerOutputs) {
    if (afterVoices[output[0]] || afterVoices[output[1]]) return false;
  }
  return true;
}

}  // namespace

Transition makeTransition(const Graph& from, const Graph& to, const std::vector<int>& oldParams) {
  const std::vector<NodeId> survivors = findSurvivors(from, to);
  std::vector<bool> shared(to.nodes.size());
  for (std::size_t id = 0; id < shared.size(); ++id) {
    shared[id] = survivors[id] >= 0 && from.nodes[survivors[id]].setup == to.nodes[id].setup;
  }
  Transition transition = merge(from, to, oldParams, survivors, shared);
  if (isRunnable(transition.graph)) return transition;

  for (const std::vector<NodeId>& loop : illegalLoops(transition.graph)) {
    for (const NodeId id : loop) {
      if (id < static_cast<NodeId>(shared.size())) shared[id] = false;
    }
  }
  transition = merge(from, to, oldParams, survivors, shared);
  if (isRunnable(transition.graph)) return transition;
  return merge(from, to, oldParams, survivors, std::vector<bool>(shared.size()));
}

}  // namespace ringdown

#include "graph/checks.hpp"

#include <algorithm>

#include "graph/dependencies.hpp"
#include "graph/ranges.hpp"

namespace ringdown {
namespace {

constexpr Range silence{0, 0};

Range rangeOfValue(const Graph& graph, const Value& value, const std::vector<Range>& known,
                   const std::vector<Range>& params) {
  const auto operand = [&](int i) { return i < operandCount(value.op) ? known[value.operands[i]] : silence; };
  switch (value.kind) {
    case Value::Kind::constant: return {value.number, value.number};
    case Value::Kind::source: return value.source == Source::param ? params[value.index] : rangeOf(value.source);
    case Value::Kind::math: return rangeOf(value.op, operand(0), operand(1), operand(2));
    case Value::Kind::port: return graph.nodes[value.node].type->outputs[value.index].range;
  }
  return {};
}

enum class Origins { voices, voicesAndLoops };

/// By vertex of Dependencies.
std::vector<bool> downstreamOf(const Graph& graph, Origins origins) {
  const Dependencies edges(graph);
  std::vector<bool> fed(edges.size());
  std::vector<bool> feeds(edges.size());
  for (const std::span<const int> component : edges.allComponents()) {
    bool found = false;
    for (const int vertex : component) {
      found |=
          !edges.isNode(vertex) && graph[vertex].kind == Value::Kind::source && graph[vertex].source == Source::voices;
      for (int i = 0; i < edges.neededCount(vertex); ++i) found |= feeds[edges.needed(vertex, i)];
    }
    for (const int vertex : component) {
      fed[vertex] = found;
      feeds[vertex] = found || (origins == Origins::voicesAndLoops && component.size() > 1);
    }
  }
  return fed;
}

/// Where everything ends up long after the last key was released.
class FinalState {
 public:
  FinalState(const Graph& graph, const std::vector<Range>& params, Pressure pressure = Pressure::lifted)
      : graph_(graph),
        params_(params),
        pressure_(pressure),
        edges_(graph),
        ranges_(graph.values().size(), silence),
        silent_(graph.nodes.size(), true) {
    for (const std::span<int> component : edges_.allComponents()) {
      // A loop is taken to die unless something keeps feeding it; whether it is stable is another question.
      std::sort(component.begin(), component.end());
      constexpr int mostRounds = 16;
      int rounds = 0;
      while (settle(component) && component.size() > 1) {
        if (++rounds < mostRounds) continue;
        for (const int vertex : component) {
          if (edges_.isNode(vertex)) silent_[edges_.nodeAt(vertex)] = false;
        }
      }
    }
  }

  bool isSilent(ValueId value) const { return ranges_[value] == silence; }
  bool nodeIsSilent(NodeId node) const { return silent_[node]; }

 private:
  /// Returns whether a node turned out to keep sounding.
  bool settle(std::span<const int> component) {
    bool changed = false;
    for (const int vertex : component) {
      if (!edges_.isNode(vertex)) {
        ranges_[vertex] = finalRange(graph_[vertex]);
      } else if (const NodeId node = edges_.nodeAt(vertex); silent_[node] && !fallsSilent(graph_.nodes[node])) {
        silent_[node] = false;
        changed = true;
      }
    }
    return changed;
  }

  Range finalRange(const Value& value) const {
    if (value.kind == Value::Kind::port && silent_[value.node]) return silence;
    if (value.kind == Value::Kind::source) {
      switch (value.source) {
        case Source::noteGate:
        case Source::noteDown:
        case Source::noteTrigger:
        case Source::voices:
        case Source::input: return silence;
        case Source::notePressure: return pressure_ == Pressure::lifted ? silence : rangeOf(value.source);
        case Source::noteDamper: return {1, 1};
        case Source::noteAge: return {1e9, 1e9};
        default: break;
      }
    }
    const Range range = rangeOfValue(graph_, value, ranges_, params_);
    const bool negligible = value.kind == Value::Kind::math && range.min > -1e-8 && range.max < 1e-8;
    return negligible ? silence : range;
  }

  bool fallsSilent(const Node& node) const {
    std::vector<Range> inputs;
    bool audioIsSilent = true;
    for (std::size_t i = 0; i < node.inputs.size(); ++i) {
      inputs.push_back(ranges_[node.inputs[i]]);
      if (node.type->input(i).role == InputSpec::Role::audio) audioIsSilent &= isSilent(node.inputs[i]);
    }
    if (node.type->fallsSilent != nullptr) {
      if (const auto verdict = node.type->fallsSilent(inputs, node.setup)) return *verdict;
    }
    if (const auto gate = node.type->inputWith(Meaning::gate)) return inputs[*gate].max <= 0;
    return node.type->ending == NodeType::Ending::followsInput && audioIsSilent;
  }

  const Graph& graph_;
  const std::vector<Range>& params_;
  Pressure pressure_;
  Dependencies edges_;
  std::vector<Range> ranges_;
  std::vector<bool> silent_;
};

}  // namespace

std::vector<std::vector<NodeId>> illegalLoops(const Graph& graph) {
  const Dependencies edges(graph, Dependencies::Delays::cut);
  std::vector<std::vector<NodeId>> loops;
  for (const std::span<const int> component : edges.allComponents()) {
    if (component.size() == 1) continue;
    std::vector<NodeId>& loop = loops.emplace_back();
    for (const int vertex : component) {
      if (edges.isNode(vertex)) loop.push_back(edges.nodeAt(vertex));
    }
    std::rotate(loop.begin(), std::min_element(loop.begin(), loop.end()), loop.end());
  }
  return loops;
}

std::vector<bool> dependsOnVoices(const Graph& graph) {
  std::vector<bool> depends = downstreamOf(graph, Origins::voices);
  depends.resize(graph.values().size());
  return depends;
}

std::vector<bool> mayHoldRunaway(const Graph& graph) {
  const std::vector<bool> fed = downstreamOf(graph, Origins::voicesAndLoops);
  return {fed.begin() + Dependencies(graph).vertexOf(0), fed.end()};
}

std::vector<Range> valueRanges(const Graph& graph, const std::vector<Range>& params) {
  std::vector<Range> ranges;
  for (const Value& value : graph.values()) ranges.push_back(rangeOfValue(graph, value, ranges, params));
  return ranges;
}

std::vector<bool> diesAway(const Graph& graph, const std::vector<Range>& params) {
  const FinalState end(graph, params);
  std::vector<bool> dies(graph.values().size());
  for (ValueId value = 0; value < static_cast<ValueId>(dies.size()); ++value) dies[value] = end.isSilent(value);
  return dies;
}

std::vector<bool> endlessLayers(const Graph& graph, const std::vector<Range>& params, Pressure pressure) {
  const FinalState end(graph, params, pressure);
  std::vector<bool> endless;
  for (const StereoValue& output : graph.layerOutputs) {
    endless.push_back(!end.isSilent(output[0]) || !end.isSilent(output[1]));
  }
  const std::vector<bool> live = liveNodes(graph);
  for (NodeId id = 0; id < static_cast<NodeId>(graph.nodes.size()); ++id) {
    const Node& node = graph.nodes[id];
    if (live[id] && node.layer != topLevel && node.type->isEnvelope && !end.nodeIsSilent(id))
      endless[node.layer] = true;
  }
  return endless;
}

std::vector<bool> liveNodes(const Graph& graph) {
  const Dependencies edges(graph);
  std::vector<bool> live(graph.nodes.size());
  for (const std::span<const int> component : edges.components(rootsOf(graph))) {
    for (const int vertex : component) {
      if (edges.isNode(vertex)) live[edges.nodeAt(vertex)] = true;
    }
  }
  return live;
}

}  // namespace ringdown

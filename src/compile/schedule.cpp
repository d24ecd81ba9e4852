#include "compile/schedule.hpp"

#include <algorithm>

#include "graph/checks.hpp"
#include "graph/dependencies.hpp"

namespace ringdown {
namespace {

class Scheduler {
 public:
  Scheduler(const Graph& graph, const KernelSet& kernels)
      : graph_(graph),
        kernels_(kernels),
        edges_(graph),
        components_(edges_.components(rootsOf(graph))),
        afterVoices_(dependsOnVoices(graph)),
        uses_(edges_.size()),
        loopOf_(edges_.size(), -1),
        absorbed_(edges_.size()),
        tails_(edges_.size()),
        ports_(graph.nodes.size()) {
    schedule_.layers.resize(graph.layerOutputs.size());
    survey();
    orderLoops();
    // From the end, so that each step can take in what feeds it before that gets a step of its own.
    for (std::size_t index = components_.size(); index-- > 0;) addStage(components_[index]);
    for (Region* part : {&schedule_.before, &schedule_.after}) std::reverse(part->stages.begin(), part->stages.end());
    for (Region& part : schedule_.layers) std::reverse(part.stages.begin(), part.stages.end());
  }

  Schedule take() { return std::move(schedule_); }

 private:
  int layerOf(int vertex) const { return edges_.isNode(vertex) ? nodeAt(vertex).layer : graph_[vertex].layer; }
  const Node& nodeAt(int vertex) const { return graph_.nodes[edges_.nodeAt(vertex)]; }

  Region& partOf(int vertex) {
    if (layerOf(vertex) != topLevel) return schedule_.layers[layerOf(vertex)];
    if (!edges_.isNode(vertex)) return afterVoices_[vertex] ? schedule_.after : schedule_.before;
    const std::vector<ValueId>& ports = ports_[edges_.nodeAt(vertex)];
    return partOf(*std::max_element(ports.begin(), ports.end()));
  }

  void survey() {
    for (const ValueId root : rootsOf(graph_)) ++uses_[root];
    for (int index = 0; index < static_cast<int>(components_.size()); ++index) {
      const std::span<const int> component = components_[index];
      double upstream = 0;
      double own = 0;
      for (const int vertex : component) {
        if (component.size() > 1) loopOf_[vertex] = index;
        for (int i = 0; i < edges_.neededCount(vertex); ++i) {
          const int needed = edges_.needed(vertex, i);
          ++uses_[needed];
          if (layerOf(needed) == layerOf(vertex)) upstream = std::max(upstream, tails_[needed]);
        }
        if (edges_.isNode(vertex)) {
          own += nodeAt(vertex).setup.tailSeconds;
        } else if (const Value& value = graph_[vertex]; value.kind == Value::Kind::port) {
          ports_[value.node].resize(graph_.nodes[value.node].type->outputs.size(), -1);
          ports_[value.node][value.index] = vertex;
        }
      }
      for (const int vertex : component) tails_[vertex] = upstream + own;
      const int layer = layerOf(component[0]);
      double& tail = (layer == topLevel ? schedule_.after : schedule_.layers[layer]).tailSeconds;
      tail = std::max(tail, upstream + own);
    }
  }

  /// With its delays cut, a loop has an order of its own.
  void orderLoops() {
    if (std::all_of(components_.begin(), components_.end(),
                    [](const auto& component) { return component.size() == 1; }))
      return;
    std::vector<int> rank(edges_.size());
    int next = 0;
    for (const auto& component : Dependencies(graph_, Dependencies::Delays::cut).allComponents())
      rank[component[0]] = next++;
    for (const std::span<int> component : components_) {
      std::sort(component.begin(), component.end(), [&](int a, int b) { return rank[a] < rank[b]; });
    }
  }

  void addStage(std::span<const int> component) {
    StepGroup stage;
    StepGroup writes;
    for (auto vertex = component.rbegin(); vertex != component.rend(); ++vertex) {
      if (absorbed_[*vertex]) continue;
      if (!edges_.isNode(*vertex)) {
        if (graph_[*vertex].kind == Value::Kind::math) stage.push_back(mathStep(*vertex));
        continue;
      }
      const NodeId id = edges_.nodeAt(*vertex);
      const Node& node = graph_.nodes[id];
      if (component.size() > 1 && node.type->breaksLoops) {
        stage.push_back({Step::Kind::read, {}, {id}, node.inputs, ports_[id]});
        writes.push_back({Step::Kind::write, {}, {id}, node.inputs, ports_[id]});
      } else {
        stage.push_back(nodeStep(id));
      }
    }
    if (stage.empty()) return;
    std::reverse(stage.begin(), stage.end());
    stage.insert(stage.end(), writes.begin(), writes.end());
    partOf(component[0]).stages.push_back(std::move(stage));
  }

  /// Takes over an operand that is this operation, if nothing else reads it and it would run alongside.
  bool absorbs(ValueId id, ValueId operand, MathOp op) {
    const Value& inner = graph_[operand];
    absorbed_[operand] = inner.kind == Value::Kind::math && inner.op == op && uses_[operand] == 1 &&
                         &partOf(operand) == &partOf(id) && loopOf_[operand] == loopOf_[id];
    return absorbed_[operand];
  }

  /// A loop pays for each step in each frame, so it fuses more. Elsewhere, a step apart might have been steady.
  Step mathStep(ValueId id) {
    Step step = fusedAnywhere(id);
    if (loopOf_[id] < 0) return step;
    const std::vector<ValueId> in = step.inputs;
    for (int side = 1; side >= 0; --side) {
      if (step.op == MathOp::subtract && absorbs(id, in[side], MathOp::multiply)) {
        const auto& factors = graph_[in[side]].operands;
        const MathOp op = side == 0 ? MathOp::productMinus : MathOp::minusProduct;
        return {Step::Kind::math, op, {}, {factors[0], factors[1], in[1 - side]}, {id}};
      }
      // a + c * (b - a), the step of a one-pole.
      if (step.op == MathOp::multiplyAdd && graph_[in[side]].operands[1] == in[2] &&
          absorbs(id, in[side], MathOp::subtract))
        return {Step::Kind::math, MathOp::mix, {}, {in[2], graph_[in[side]].operands[0], in[1 - side]}, {id}};
    }
    return step;
  }

  Step fusedAnywhere(ValueId id) {
    const Value& value = graph_[id];
    for (int side = 1; side >= 0 && (value.op == MathOp::add || value.op == MathOp::multiply); --side) {
      const auto& inner = graph_[value.operands[side]].operands;
      const ValueId other = value.operands[1 - side];
      if (value.op == MathOp::multiply && absorbs(id, value.operands[side], MathOp::exp2)) {
        return {Step::Kind::math, MathOp::multiplyExp2, {}, {other, inner[0]}, {id}};
      }
      if (absorbs(id, value.operands[side], MathOp::multiply)) {
        const MathOp op = value.op == MathOp::add ? MathOp::multiplyAdd : MathOp::multiply3;
        return {Step::Kind::math, op, {}, {inner[0], inner[1], other}, {id}};
      }
    }
    const std::vector<ValueId> operands(value.operands.begin(), value.operands.begin() + operandCount(value.op));
    return {Step::Kind::math, value.op, {}, operands, {id}};
  }

  bool canChain(NodeId id) const {
    const Node& node = graph_.nodes[id];
    return node.layer == topLevel && loopOf_[edges_.vertexOf(id)] < 0 &&
           kernels_.nodes[node.type->kernel].single.stateSpace != nullptr && hasConstantControls(graph_, node);
  }

  std::optional<NodeId> twinBefore(NodeId id) const {
    const Node& node = graph_.nodes[id];
    if (node.layer == topLevel || kernels_.nodes[node.type->kernel].voices.runTwins == nullptr) return {};
    const ValueId feed = node.inputs[0];
    if (graph_[feed].kind != Value::Kind::port || uses_[feed] != 1 || loopOf_[feed] != loopOf_[edges_.vertexOf(id)])
      return {};
    const Node& other = graph_.nodes[graph_[feed].node];
    const bool alike = other.type == node.type && other.layer == node.layer &&
                       std::equal(node.inputs.begin() + 1, node.inputs.end(), other.inputs.begin() + 1);
    return alike ? std::optional(graph_[feed].node) : std::nullopt;
  }

  /// A `gain` of 1 only names an expression, which can then write the node's output itself.
  bool absorbsItsInput(NodeId id) {
    const Node& node = graph_.nodes[id];
    if (node.type->name != "gain" || graph_.constantOf(node.inputs[1]) != 1.0) return false;
    return absorbs(ports_[id][0], node.inputs[0], graph_[node.inputs[0]].op);
  }

  Step nodeStep(NodeId id) {
    if (absorbsItsInput(id)) {
      const Step step = mathStep(graph_.nodes[id].inputs[0]);
      return {Step::Kind::math, step.op, {id}, step.inputs, ports_[id]};
    }
    if (const auto twin = twinBefore(id)) {
      absorbed_[edges_.vertexOf(*twin)] = true;
      return {Step::Kind::twins, {}, {*twin, id}, graph_.nodes[*twin].inputs, ports_[id]};
    }
    std::vector<NodeId> chain{id};
    while (canChain(id) && static_cast<int>(chain.size()) < Chain::maxDepth * kernels_.lanes / 2) {
      const ValueId feed = graph_.nodes[chain.back()].inputs[0];
      if (graph_[feed].kind != Value::Kind::port || uses_[feed] != 1 || !canChain(graph_[feed].node)) break;
      chain.push_back(graph_[feed].node);
    }
    constexpr std::size_t shortestWorthPipelining = 3;
    if (chain.size() < shortestWorthPipelining)
      return {Step::Kind::node, {}, {id}, graph_.nodes[id].inputs, ports_[id]};
    for (const NodeId member : chain) absorbed_[edges_.vertexOf(member)] = true;
    return {Step::Kind::chain, {}, {chain.rbegin(), chain.rend()}, {graph_.nodes[chain.back()].inputs[0]}, ports_[id]};
  }

  const Graph& graph_;
  const KernelSet& kernels_;
  Dependencies edges_;
  VertexLists components_;
  std::vector<bool> afterVoices_;
  std::vector<int> uses_;
  std::vector<int> loopOf_;
  std::vector<bool> absorbed_;
  std::vector<double> tails_;
  std::vector<std::vector<ValueId>> ports_;
  Schedule schedule_;
};

}  // namespace

bool hasConstantControls(const Graph& graph, const Node& node) {
  for (std::size_t i = 0; i < node.inputs.size(); ++i) {
    if (node.type->input(i).role == InputSpec::Role::control && !graph.constantOf(node.inputs[i])) return false;
  }
  return true;
}

Schedule makeSchedule(const Graph& graph, const KernelSet& kernels) { return Scheduler(graph, kernels).take(); }

}  // namespace ringdown

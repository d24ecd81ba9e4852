#include "compile/plan.hpp"

#include <algorithm>

#include "compile/op_binder.hpp"
#include "compile/schedule.hpp"
#include "compile/signal_buffers.hpp"
#include "graph/dependencies.hpp"

namespace ringdown {
namespace {

/// The voices' nodes in the order that they run, which puts twins side by side, and then the rest.
std::vector<NodeId> placingOrder(const Graph& graph, const Schedule& schedule) {
  std::vector<NodeId> order;
  std::vector<bool> placed(graph.nodes.size());
  const auto place = [&](NodeId id) {
    if (!placed[id]) order.push_back(id);
    placed[id] = true;
  };
  for (const Region& layer : schedule.layers) {
    for (const StepGroup& stage : layer.stages) {
      for (const Step& step : stage) std::for_each(step.nodes.begin(), step.nodes.end(), place);
    }
  }
  for (NodeId id = 0; id < static_cast<NodeId>(placed.size()); ++id) place(id);
  return order;
}

void placeState(const Graph& graph, const Schedule& schedule, Plan& plan, const KernelSet& kernels) {
  for (const NodeId id : placingOrder(graph, schedule)) {
    const Node& node = graph.nodes[id];
    const NodeKernels& both = kernels.nodes[node.type->kernel];
    NodeHome& home = plan.homes[id];
    if (node.layer == topLevel) {
      home.offset = plan.stateBytes;
      home.size = wholeVectors(both.single.size(node.setup.config.get()).stateBytes);
      plan.stateBytes += home.size;
    } else {
      LayerPlan& layer = plan.layers[node.layer];
      const KernelSize size = both.voices.size(node.setup.config.get());
      home.offset = layer.laneBytes;
      home.size = size.stateBytes / kernels.lanes;
      home.preciseFields = size.preciseFields;
      layer.laneBytes += home.size;
      layer.nodes.push_back(id);
    }
  }
}

std::vector<bool> exportedValues(const Graph& graph, const Schedule& schedule) {
  std::vector<bool> exported(graph.values().size());
  std::vector<bool> madeHere(graph.values().size());
  const auto markInputsFromElsewhere = [&](const Region& part) {
    const auto eachStep = [&](auto action) {
      for (const StepGroup& stage : part.stages) std::for_each(stage.begin(), stage.end(), action);
    };
    const auto markOutputs = [&](bool mark) {
      eachStep([&](const Step& step) {
        for (const ValueId output : step.outputs) {
          if (output >= 0) madeHere[output] = mark;
        }
      });
    };
    markOutputs(true);
    eachStep([&](const Step& step) {
      for (const ValueId input : step.inputs) exported[input] = exported[input] || !madeHere[input];
    });
    markOutputs(false);
  };
  std::for_each(schedule.layers.begin(), schedule.layers.end(), markInputsFromElsewhere);
  markInputsFromElsewhere(schedule.after);
  for (const ValueId root : rootsOf(graph)) exported[root] = true;
  return exported;
}

/// Builds a part's op lists, and returns the signals of `results`. `shared` gets the top-level signals that it spreads.
std::array<const Signal*, 2> buildPart(Plan& plan, const Region& part, SignalBuffers buffers,
                                       std::vector<OpBinder> binders, const std::vector<ValueId>& results,
                                       std::vector<Signal*>& shared) {
  const auto spreadIfNeeded = [&](ValueId id) {
    Signal* spread = buffers.newSpread(id);
    if (spread == nullptr) return;
    const auto& ends = plan.connections.emplace_back(std::vector{buffers.original(id), spread});
    shared.push_back(ends[0]);
    for (OpBinder& binder : binders) binder.addSpread(ends.data());
  };
  for (const ValueId result : results) buffers.keepToTheEnd(result);
  for (std::size_t index = 0; index < part.stages.size(); ++index) {
    const StepGroup& stage = part.stages[index];
    for (const Step& step : stage) std::for_each(step.inputs.begin(), step.inputs.end(), spreadIfNeeded);
    const std::size_t first = plan.connections.size();
    for (const Step& step : stage) {
      std::vector<Signal*>& signals = plan.connections.emplace_back();
      for (const ValueId output : step.outputs) signals.push_back(buffers.output(output));
    }
    std::vector<Signal* const*> connections;
    for (const Step& step : stage) {
      std::vector<Signal*>& signals = plan.connections[first + connections.size()];
      for (const ValueId input : step.inputs) signals.push_back(buffers.input(input));
      connections.push_back(signals.data());
    }
    for (OpBinder& binder : binders) binder.addStage(stage, connections);
    buffers.endStage(index);
  }
  std::array<const Signal*, 2> signals{};
  for (std::size_t i = 0; i < results.size(); ++i) {
    spreadIfNeeded(results[i]);
    signals[i] = buffers.input(results[i]);
  }
  return signals;
}

}  // namespace

Plan::Plan(const Graph& graph, InstructionSet set, std::vector<std::shared_ptr<AlignedBytes>> memories)
    : layers(graph.layerOutputs.size()), homes(graph.nodes.size()) {
  const KernelSet& kernels = kernelsFor(set);
  const Schedule schedule = makeSchedule(graph, kernels);
  for (std::size_t id = 0; id < homes.size(); ++id) homes[id].memory = std::move(memories[id]);
  placeState(graph, schedule, *this, kernels);
  SignalBuffers::Context context{graph, *this, std::vector<Signal*>(graph.values().size()),
                                 exportedValues(graph, schedule)};

  std::vector<Signal*> none;
  buildPart(*this, schedule.before, {context, topLevel, schedule.before, sources},
            {{graph, *this, before, kernels, topLevel}}, {}, none);
  for (int index = 0; index < static_cast<int>(layers.size()); ++index) {
    LayerPlan& layer = layers[index];
    const Region& part = schedule.layers[index];
    layer.tailSeconds = part.tailSeconds;
    layer.outputs = buildPart(
        *this, part, {context, index, part, layer.sources},
        {{graph, *this, layer.wide, kernels, index}, {graph, *this, layer.narrow, narrowKernelsFor(set), index}},
        {graph.layerOutputs[index][0], graph.layerOutputs[index][1]}, layer.shared);
  }
  after.cacheBytes = before.cacheBytes;
  tailSeconds = schedule.after.tailSeconds;
  outputs = buildPart(*this, schedule.after, {context, topLevel, schedule.after, sources},
                      {{graph, *this, after, kernels, topLevel}}, {graph.output[0], graph.output[1]}, none);
  for (const ValueId readout : graph.readouts) {
    const int layer = graph[readout].layer;
    readouts.push_back(
        SignalBuffers(context, layer, {}, layer == topLevel ? sources : layers[layer].sources).original(readout));
  }
}

}  // namespace ringdown

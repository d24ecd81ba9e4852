#include "compile/plan.hpp"

#include <algorithm>
#include <unordered_set>

#include "compile/controls.hpp"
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
  for (std::size_t layer = 0; layer < plan.layers.size(); ++layer) {
    // A loop takes its frames one by one, so it would gain nothing.
    const std::vector<StepGroup>& stages = schedule.layers[layer].stages;
    if (std::all_of(stages.begin(), stages.end(), [](const StepGroup& stage) { return stage.size() == 1; }))
      plan.layers[layer].soloLayout = SoloLayout{};
  }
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
      const auto soloOffset = layer.soloLayout ? layer.soloLayout->add(node, home.offset, kernels) : std::nullopt;
      home.soloOffset = soloOffset.value_or(0);
      if (!soloOffset) layer.soloLayout.reset();
    }
  }
}

bool wantsWideVectors(const Graph& graph, const LayerPlan& layer) {
  return std::any_of(layer.nodes.begin(), layer.nodes.end(),
                     [&](NodeId id) { return graph.nodes[id].type->wantsWideVectors; });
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

/// Builds one part's op lists.
class PartBuilder {
 public:
  PartBuilder(SignalBuffers::Context& context, const Region& part, int layer, std::vector<OpBinder> binders)
      : context_(context),
        plan_(context.plan),
        part_(part),
        layer_(layer),
        buffers_(context, layer, part, layer == topLevel ? plan_.sources : plan_.layers[layer].sources),
        binders_(std::move(binders)) {}

  /// Returns the signals of `results`.
  std::array<const Signal*, 2> build(const std::vector<ValueId>& results, const std::vector<bool>& isControl) {
    for (const ValueId result : results) buffers_.keepToTheEnd(result);
    for (std::size_t index = 0; index < part_.controlStages; ++index) addStage(index);
    std::vector<ValueId> readLater = results;
    for (std::size_t index = 0; index < part_.stages.size(); ++index) {
      for (const Step& step : part_.stages[index]) {
        if (index >= part_.controlStages) {
          readLater.insert(readLater.end(), step.inputs.begin(), step.inputs.end());
        } else if (context_.exported[step.outputs[0]]) {
          readLater.push_back(step.outputs[0]);
        }
      }
    }
    std::erase_if(readLater, [&](ValueId id) { return !isControl[id]; });
    for (const ValueId id : readLater) spreadIfNeeded(id);
    const SettledControls controls = controlsSoFar(readLater);

    for (std::size_t index = part_.controlStages; index < part_.stages.size(); ++index) addStage(index);
    std::array<const Signal*, 2> signals{};
    for (std::size_t i = 0; i < results.size(); ++i) {
      spreadIfNeeded(results[i]);
      signals[i] = buffers_.input(results[i]);
    }
    for (OpBinder& binder : binders_) binder.addControls(controls);
    return signals;
  }

 private:
  SettledControls controlsSoFar(const std::vector<ValueId>& readLater) {
    SettledControls controls{written_.size(), written_};
    std::unordered_set<const Signal*> unlisted(written_.begin(), written_.end());
    for (const ValueId id : readLater) {
      Signal* signal = buffers_.input(id);
      if (unlisted.erase(signal) > 0) controls.results.push_back({signal, signal->data});
    }
    return controls;
  }

  void spreadIfNeeded(ValueId id) {
    Signal* spread = buffers_.newSpread(id);
    if (spread == nullptr) return;
    const auto& ends = plan_.connections.emplace_back(std::vector{buffers_.original(id), spread});
    plan_.layers[layer_].shared.push_back(ends[0]);
    written_.push_back(spread);
    for (OpBinder& binder : binders_) binder.addSpread(ends.data());
  }

  void addStage(std::size_t index) {
    const StepGroup& stage = part_.stages[index];
    for (const Step& step : stage) {
      for (const ValueId input : step.inputs) spreadIfNeeded(input);
    }
    const std::size_t first = plan_.connections.size();
    for (const Step& step : stage) {
      std::vector<Signal*>& signals = plan_.connections.emplace_back();
      for (const ValueId output : step.outputs) signals.push_back(buffers_.output(output));
    }
    written_.push_back(plan_.connections[first][0]);
    std::vector<Signal* const*> connections;
    for (const Step& step : stage) {
      std::vector<Signal*>& signals = plan_.connections[first + connections.size()];
      for (const ValueId input : step.inputs) signals.push_back(buffers_.input(input));
      connections.push_back(signals.data());
    }
    for (OpBinder& binder : binders_) binder.addStage(stage, connections);
    buffers_.endStage(index);
  }

  SignalBuffers::Context& context_;
  Plan& plan_;
  const Region& part_;
  int layer_;
  SignalBuffers buffers_;
  std::vector<OpBinder> binders_;
  std::vector<const Signal*> written_;  ///< The first output of each stage.
};

}  // namespace

Plan::Plan(const Graph& graph, InstructionSet set, std::vector<std::shared_ptr<AlignedBytes>> memories)
    : layers(graph.layerOutputs.size()), homes(graph.nodes.size()) {
  const KernelSet& kernels = kernelsFor(set);
  Schedule schedule = makeSchedule(graph, kernels);
  const std::vector<bool> isControl = hoistControls(graph, schedule);
  for (std::size_t id = 0; id < homes.size(); ++id) homes[id].memory = std::move(memories[id]);
  placeState(graph, schedule, *this, kernels);
  SignalBuffers::Context context{graph, *this, std::vector<Signal*>(graph.values().size()),
                                 exportedValues(graph, schedule)};

  using Form = OpBinder::Form;
  PartBuilder(context, schedule.before, topLevel, {{graph, *this, before, kernels, Form::top}}).build({}, isControl);
  for (int index = 0; index < static_cast<int>(layers.size()); ++index) {
    LayerPlan& layer = layers[index];
    const Region& part = schedule.layers[index];
    layer.tailSeconds = part.tailSeconds;
    const KernelSet& narrow = wantsWideVectors(graph, layer) ? kernels : narrowKernelsFor(set);
    std::vector<OpBinder> binders{{graph, *this, layer.wide, kernels, Form::group},
                                  {graph, *this, layer.narrow, narrow, Form::group}};
    if (layer.soloLayout) binders.emplace_back(graph, *this, layer.solo, kernels, Form::solo);
    layer.outputs = PartBuilder(context, part, index, std::move(binders))
                        .build({graph.layerOutputs[index][0], graph.layerOutputs[index][1]}, isControl);
  }
  after.cacheBytes = before.cacheBytes;
  tailSeconds = schedule.after.tailSeconds;
  outputs = PartBuilder(context, schedule.after, topLevel, {{graph, *this, after, kernels, Form::top}})
                .build({graph.output[0], graph.output[1]}, isControl);
  for (const ValueId readout : graph.readouts) {
    const int layer = graph[readout].layer;
    readouts.push_back(
        SignalBuffers(context, layer, {}, layer == topLevel ? sources : layers[layer].sources).original(readout));
  }
}

}  // namespace ringdown

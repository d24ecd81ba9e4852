#include "graph/plan.hpp"

#include <algorithm>
#include <unordered_map>

#include "graph/schedule.hpp"

namespace ringdown {
namespace {

bool isLoop(const Stage& stage) { return stage.size() > 1; }

/// Gives every value of one part a Signal, reusing buffers so that the few in use stay in the first-level cache.
class Wiring {
 public:
  struct Context {
    const Graph& graph;
    Plan& plan;
    std::vector<Signal*> signals;  ///< By ValueId.
    std::vector<bool> exported;    ///< Read outside its own part, so its buffer is its own.
  };

  Wiring(Context& context, int layer, const Part& part, std::vector<SourceSignal>& sources)
      : context_(context), layer_(layer), sources_(sources) {
    for (std::size_t index = 0; index < part.stages.size(); ++index) {
      for (const Step& step : part.stages[index]) {
        for (const ValueId input : step.inputs) lastUse_[input] = index;
      }
    }
  }

  /// A top-level value that a voice reads, with the signal that it has to be spread into; null if it needs none.
  Signal* newSpread(ValueId id) {
    const Value& value = context_.graph[id];
    if (layer_ == topLevel || value.layer != topLevel || value.kind == Value::Kind::constant || spreads_.contains(id))
      return nullptr;
    return spreads_[id] = lend(id);
  }

  Signal* input(ValueId id) {
    const auto spread = spreads_.find(id);
    return spread != spreads_.end() ? spread->second : original(id);
  }

  Signal* original(ValueId id) {
    Signal*& signal = context_.signals[id];
    if (signal != nullptr) return signal;
    const Value& value = context_.graph[id];
    if (value.kind == Value::Kind::constant) return signal = constant(value.number);
    signal = constant(0);
    (value.layer == topLevel ? context_.plan.sources : sources_).push_back({value.source, value.index, signal});
    return signal;
  }

  Signal* output(ValueId id) {
    if (id < 0) return unread_ != nullptr ? unread_ : unread_ = fresh();
    Signal*& signal = context_.signals[id];
    if (signal == nullptr) signal = context_.exported[id] ? fresh() : lend(id);
    return signal;
  }

  Signal* zero() { return zero_ != nullptr ? zero_ : zero_ = constant(0); }

  void keepToTheEnd(ValueId id) { lastUse_.erase(id); }

  void endStage(std::size_t index) {
    const auto done = lent_.find(index);
    if (done != lent_.end()) spare_.insert(spare_.end(), done->second.begin(), done->second.end());
  }

 private:
  Signal* make(float* data) { return &context_.plan.signals.emplace_back(Signal{data, false, 0}); }
  float* allocate(std::size_t floats) {
    return context_.plan.buffers.emplace_back(floats * sizeof(float)).data<float>();
  }
  Signal* fresh() { return make(allocate(layer_ == topLevel ? blockFrames : blockFrames * maxLanes)); }

  Signal* constant(double number) {
    Signal* signal = make(allocate(maxLanes));
    const auto rounded = static_cast<float>(std::clamp(number, -3e38, 3e38));
    std::fill_n(signal->data, maxLanes, rounded);
    signal->residual = std::abs(number) < 3e38 ? static_cast<float>(number - rounded) : 0;
    return signal;
  }

  Signal* lend(ValueId id) {
    Signal* signal = spare_.empty() ? fresh() : make(spare_.back());
    if (!spare_.empty()) spare_.pop_back();
    if (const auto last = lastUse_.find(id); last != lastUse_.end()) lent_[last->second].push_back(signal->data);
    return signal;
  }

  Context& context_;
  int layer_;
  std::vector<SourceSignal>& sources_;
  std::unordered_map<ValueId, std::size_t> lastUse_;
  std::unordered_map<ValueId, Signal*> spreads_;
  std::unordered_map<std::size_t, std::vector<float*>> lent_;
  std::vector<float*> spare_;
  Signal* unread_ = nullptr;
  Signal* zero_ = nullptr;
};

/// Appends ops to a routine, for one set of kernels.
class Binder {
 public:
  Binder(const Graph& graph, Plan& plan, Routine& routine, const KernelSet& kernels, int layer)
      : graph_(graph), plan_(plan), routine_(routine), kernels_(kernels), layer_(layer) {
    routine.kernels = &kernels;
  }

  void addSpread(Signal* const* fromAndTo) {
    routine_.ops.push_back({kernels_.spread, {.inputs = fromAndTo, .outputs = fromAndTo + 1}});
    routine_.stages.push_back({routine_.ops.size() - 1, routine_.ops.size()});
  }

  /// Each step's connections are its outputs, then its inputs.
  void addStage(const Stage& steps, const std::vector<Signal* const*>& connections) {
    Routine::Stage stage{.firstOp = routine_.ops.size(), .isLoop = isLoop(steps)};
    for (std::size_t i = 0; i < steps.size(); ++i) {
      const Step& step = steps[i];
      Call call{.inputs = connections[i] + step.outputs.size(), .outputs = connections[i], .inLoop = stage.isLoop};
      for (std::size_t output = 0; output < step.outputs.size(); ++output) {
        if (step.outputs[output] < 0) continue;
        call.usedOutputs |= 1U << output;
        if (step.kind != Step::Kind::write) stage.outputs.push_back(call.outputs[output]);
      }
      if (step.kind != Step::Kind::write) stage.nodes.insert(stage.nodes.end(), step.nodes.begin(), step.nodes.end());
      const Run run = bind(step, call, stage);
      routine_.ops.push_back({run, call});
    }
    stage.endOp = routine_.ops.size();
    if (lengthIsComputedInside(stage)) stage.reaches.clear();
    routine_.hasLoop |= stage.isLoop;
    routine_.stages.push_back(std::move(stage));
  }

 private:
  const Kernel& kernelOf(const Node& node) const {
    const NodeKernels& both = *kernels_.nodes[node.type->kernel];
    return layer_ == topLevel ? both.single : both.voices;
  }

  Run bind(const Step& step, Call& call, Routine::Stage& stage) {
    if (step.kind == Step::Kind::math) {
      const Run* table = layer_ != topLevel ? kernels_.voiceMath
                         : stage.isLoop     ? kernels_.singleMathInLoop
                                            : kernels_.singleMath;
      return table[static_cast<int>(step.op)];
    }
    if (step.kind == Step::Kind::chain) {
      stage.chain = addChain(step.nodes);
      return nullptr;
    }
    const Node& node = graph_.nodes[step.nodes[0]];
    const NodeHome& home = plan_.homes[step.nodes[0]];
    const Kernel& kernel = kernelOf(node);
    call.config = node.setup.config();
    call.constantControls = hasConstantControls(graph_, node);
    call.memory = home.memory ? home.memory->data<float>() : nullptr;
    call.stateOffset = home.offset * (layer_ == topLevel ? 1 : kernels_.lanes);
    call.cacheOffset = routine_.cacheBytes;
    routine_.cacheBytes += wholeVectors(kernel.size(call.config).cacheBytes);
    if (step.kind == Step::Kind::twins) return kernel.runTwins;
    if (step.kind == Step::Kind::read) stage.reaches.push_back({kernel.reach, routine_.ops.size()});
    return step.kind == Step::Kind::read ? kernel.read : step.kind == Step::Kind::write ? kernel.write : kernel.run;
  }

  int addChain(const std::vector<NodeId>& nodes) {
    std::vector<StateSpace> sections;
    std::vector<std::size_t> offsets;
    for (const NodeId id : nodes) {
      const Node& node = graph_.nodes[id];
      std::vector<double> inputs(node.inputs.size() + 1);
      for (std::size_t i = 0; i < node.inputs.size(); ++i) inputs[i] = graph_.constantOf(node.inputs[i]).value_or(0);
      sections.push_back(kernelOf(node).stateSpace(inputs.data(), node.setup.config()));
      offsets.push_back(plan_.homes[id].offset);
    }
    routine_.chains.emplace_back(kernels_, sections, std::move(offsets));
    return static_cast<int>(routine_.chains.size()) - 1;
  }

  /// A delay whose length comes from its own loop is not known a block ahead.
  bool lengthIsComputedInside(const Routine::Stage& stage) const {
    std::vector<Signal*> inside = stage.outputs;
    std::sort(inside.begin(), inside.end());
    return std::any_of(stage.reaches.begin(), stage.reaches.end(), [&](const Routine::Reach& reach) {
      return std::binary_search(inside.begin(), inside.end(), routine_.ops[reach.op].call.inputs[1]);
    });
  }

  const Graph& graph_;
  Plan& plan_;
  Routine& routine_;
  const KernelSet& kernels_;
  int layer_;
};

/// The voices' nodes in the order that they run, which puts twins side by side, and then the rest.
std::vector<NodeId> placingOrder(const Graph& graph, const Schedule& schedule) {
  std::vector<NodeId> order;
  std::vector<bool> placed(graph.nodes.size());
  const auto place = [&](NodeId id) {
    if (!placed[id]) order.push_back(id);
    placed[id] = true;
  };
  for (const Part& layer : schedule.layers) {
    for (const Stage& stage : layer.stages) {
      for (const Step& step : stage) std::for_each(step.nodes.begin(), step.nodes.end(), place);
    }
  }
  for (NodeId id = 0; id < static_cast<NodeId>(placed.size()); ++id) place(id);
  return order;
}

void placeState(const Graph& graph, const Schedule& schedule, Plan& plan, const KernelSet& kernels) {
  for (const NodeId id : placingOrder(graph, schedule)) {
    const Node& node = graph.nodes[id];
    const NodeKernels& both = *kernels.nodes[node.type->kernel];
    NodeHome& home = plan.homes[id];
    if (node.layer == topLevel) {
      home.offset = plan.stateBytes;
      home.size = wholeVectors(both.single.size(node.setup.config()).stateBytes);
      plan.stateBytes += home.size;
    } else {
      LayerPlan& layer = plan.layers[node.layer];
      const KernelSize size = both.voices.size(node.setup.config());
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
  const auto markInputsFromElsewhere = [&](const Part& part) {
    const auto eachStep = [&](auto action) {
      for (const Stage& stage : part.stages) std::for_each(stage.begin(), stage.end(), action);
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
  for (const StereoValue& output : graph.layerOutputs) exported[output[0]] = exported[output[1]] = true;
  exported[graph.output[0]] = exported[graph.output[1]] = true;
  return exported;
}

/// Builds a part's routines, and returns the signals of `results`.
std::array<const Signal*, 2> buildPart(Plan& plan, const Part& part, Wiring wiring, std::vector<Binder> binders,
                                       const std::vector<ValueId>& results) {
  const auto spreadIfNeeded = [&](ValueId id) {
    Signal* spread = wiring.newSpread(id);
    if (spread == nullptr) return;
    const auto& ends = plan.connections.emplace_back(std::vector{wiring.original(id), spread});
    for (Binder& binder : binders) binder.addSpread(ends.data());
  };
  for (const ValueId result : results) wiring.keepToTheEnd(result);
  for (std::size_t index = 0; index < part.stages.size(); ++index) {
    const Stage& stage = part.stages[index];
    for (const Step& step : stage) std::for_each(step.inputs.begin(), step.inputs.end(), spreadIfNeeded);
    const std::size_t first = plan.connections.size();
    for (const Step& step : stage) {
      std::vector<Signal*>& signals = plan.connections.emplace_back();
      for (const ValueId output : step.outputs) signals.push_back(wiring.output(output));
    }
    std::vector<Signal* const*> connections;
    for (const Step& step : stage) {
      std::vector<Signal*>& signals = plan.connections[first + connections.size()];
      for (const ValueId input : step.inputs) signals.push_back(wiring.input(input));
      signals.push_back(wiring.zero());  // For a kernel that has one input more than this type declares.
      connections.push_back(signals.data());
    }
    for (Binder& binder : binders) binder.addStage(stage, connections);
    wiring.endStage(index);
  }
  std::array<const Signal*, 2> signals{};
  for (std::size_t i = 0; i < results.size(); ++i) {
    spreadIfNeeded(results[i]);
    signals[i] = wiring.input(results[i]);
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
  Wiring::Context context{graph, *this, std::vector<Signal*>(graph.values().size()), exportedValues(graph, schedule)};

  buildPart(*this, schedule.before, {context, topLevel, schedule.before, sources},
            {{graph, *this, before, kernels, topLevel}}, {});
  for (int index = 0; index < static_cast<int>(layers.size()); ++index) {
    LayerPlan& layer = layers[index];
    const Part& part = schedule.layers[index];
    layer.tailSeconds = part.tailSeconds;
    layer.outputs = buildPart(
        *this, part, {context, index, part, layer.sources},
        {{graph, *this, layer.wide, kernels, index}, {graph, *this, layer.narrow, narrowKernelsFor(set), index}},
        {graph.layerOutputs[index][0], graph.layerOutputs[index][1]});
  }
  after.cacheBytes = before.cacheBytes;
  tailSeconds = schedule.after.tailSeconds;
  outputs = buildPart(*this, schedule.after, {context, topLevel, schedule.after, sources},
                      {{graph, *this, after, kernels, topLevel}}, {graph.output[0], graph.output[1]});
}

}  // namespace ringdown

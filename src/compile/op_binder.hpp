#pragma once

#include <algorithm>
#include <vector>

#include "compile/plan.hpp"
#include "compile/schedule.hpp"

namespace ringdown {

/// Appends ops to a list, for one set of kernels.
class OpBinder {
 public:
  enum class Form { top, group, solo };

  OpBinder(const Graph& graph, Plan& plan, OpList& list, const KernelSet& kernels, Form form)
      : graph_(graph), plan_(plan), list_(list), kernels_(kernels), form_(form), isSingle_(form != Form::group) {
    list.kernels = &kernels;
    list.width = isSingle_ ? 1 : kernels.lanes;
  }

  void addSpread(Signal* const* fromAndTo) {
    list_.ops.push_back({isSingle_ ? kernels_.copy : kernels_.spread, {.inputs = fromAndTo, .outputs = fromAndTo + 1}});
    list_.stages.push_back({list_.ops.size() - 1, list_.ops.size()});
  }

  /// Once all the stages have been added.
  void addControls(const SettledControls& controls) {
    list_.controls = controls;
    list_.controls.cacheOffset = list_.cacheBytes;
    list_.cacheBytes += wholeVectors(controls.cacheBytes());
  }

  /// Each step's connections are its outputs, then its inputs.
  void addStage(const StepGroup& steps, const std::vector<Signal* const*>& connections) {
    OpList::Stage stage{.firstOp = list_.ops.size(), .isLoop = steps.size() > 1};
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
      list_.ops.push_back({run, call});
    }
    stage.endOp = list_.ops.size();
    if (lengthIsComputedInside(stage, steps)) stage.reaches.clear();
    if (stage.isLoop) stage.frameLoop = addFrameLoop(steps, stage.firstOp);
    list_.hasLoop |= stage.isLoop;
    list_.stages.push_back(std::move(stage));
  }

 private:
  const Kernel& kernelOf(const Node& node) const {
    const NodeKernels& both = kernels_.nodes[node.type->kernel];
    return isSingle_ ? both.single : both.voices;
  }

  Run bind(const Step& step, Call& call, OpList::Stage& stage) {
    if (step.kind == Step::Kind::math) {
      const Run* table = !isSingle_     ? kernels_.voiceMath
                         : stage.isLoop ? kernels_.singleMathInLoop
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
    call.setup = node.setup.forKernel();
    call.constantControls = hasConstantControls(graph_, node);
    call.letsVoiceEnd = !node.holdsVoice;
    call.onlyReadsMemory = node.memoryWriter >= 0 && plan_.homes[node.memoryWriter].memory == home.memory;
    call.memory = home.memory ? home.memory->data<float>() : nullptr;
    call.stateOffset = form_ == Form::solo ? home.soloOffset : home.offset * list_.width;
    call.cacheOffset = list_.cacheBytes;
    list_.cacheBytes += wholeVectors(kernel.size(call.setup.config).cacheBytes);
    if (step.kind == Step::Kind::twins) return kernel.runTwins;
    if (step.kind == Step::Kind::read) stage.reaches.push_back({kernel.reach, list_.ops.size()});
    return step.kind == Step::Kind::read ? kernel.read : step.kind == Step::Kind::write ? kernel.write : kernel.run;
  }

  int addChain(const std::vector<NodeId>& nodes) {
    std::vector<StateSpace> sections;
    std::vector<std::size_t> offsets;
    for (const NodeId id : nodes) {
      const Node& node = graph_.nodes[id];
      std::vector<double> inputs(node.inputs.size());
      for (std::size_t i = 0; i < node.inputs.size(); ++i) inputs[i] = graph_.constantOf(node.inputs[i]).value_or(0);
      sections.push_back(kernelOf(node).stateSpace(inputs.data(), node.setup.forKernel()));
      offsets.push_back(plan_.homes[id].offset);
    }
    list_.chains.emplace_back(kernels_, sections, std::move(offsets));
    return static_cast<int>(list_.chains.size()) - 1;
  }

  int addFrameLoop(const StepGroup& steps, std::size_t firstOp) {
    using Kind = FrameLoop::Member::Kind;
    std::vector<FrameLoop::Member> members;
    for (const Step& step : steps) {
      const OpList::Op& op = list_.ops[firstOp + members.size()];
      FrameLoop::Member& member =
          members.emplace_back(FrameLoop::Member{Kind::math, op.run, op.call, step.outputs.size(), step.op});
      if (step.kind == Step::Kind::math) continue;
      const Kernel& kernel = kernelOf(graph_.nodes[step.nodes[0]]);
      const bool isWrite = step.kind == Step::Kind::write;
      member.kind = !kernel.isUnitDelay ? Kind::node : isWrite ? Kind::unitDelayWrite : Kind::unitDelayRead;
      member.own = step.kind == Step::Kind::twins ? kernel.twinsLink : kernel.link;
      if (isWrite) member.outputCount = 0;
    }
    list_.frameLoops.emplace_back(isSingle_ ? kernels_.singleLinks : kernels_.voiceLinks, list_.width, members);
    return static_cast<int>(list_.frameLoops.size()) - 1;
  }

  /// A delay whose length comes from its own loop is not known a block ahead. Only its first input is delayed.
  bool lengthIsComputedInside(const OpList::Stage& stage, const StepGroup& steps) const {
    std::vector<Signal*> inside = stage.outputs;
    std::sort(inside.begin(), inside.end());
    const auto isInside = [&](Signal* input) { return std::binary_search(inside.begin(), inside.end(), input); };
    return std::any_of(stage.reaches.begin(), stage.reaches.end(), [&](const OpList::Reach& reach) {
      Signal* const* inputs = list_.ops[reach.op].call.inputs;
      return std::any_of(inputs + 1, inputs + steps[reach.op - stage.firstOp].inputs.size(), isInside);
    });
  }

  const Graph& graph_;
  Plan& plan_;
  OpList& list_;
  const KernelSet& kernels_;
  Form form_;
  bool isSingle_;  ///< Whether a frame is one value, not one for each lane.
};

}  // namespace ringdown

#include "engine/instance/patch_instance.hpp"

#include <algorithm>

#include "engine/instance/lowering.hpp"
#include "graph/checks.hpp"
#include "nodes/registry.hpp"

namespace ringdown {
namespace {

std::size_t slotsOf(const PatchInstance::Recipe& recipe, const Node& node) {
  return node.layer == topLevel ? 1 : recipe.slots[node.layer];
}

std::vector<std::shared_ptr<AlignedBytes>> delayMemories(const PatchInstance::Recipe& recipe,
                                                         const PatchInstance* previous) {
  std::vector<std::shared_ptr<AlignedBytes>> memories(recipe.graph.nodes.size());
  for (std::size_t id = 0; id < memories.size(); ++id) {
    const Node& node = recipe.graph.nodes[id];
    if (node.setup.memoryFloats == 0) continue;
    const bool kept =
        previous != nullptr && recipe.inheritance[id].takesMemory &&
        slotsOf(previous->recipe, previous->recipe.graph.nodes[recipe.inheritance[id].from]) == slotsOf(recipe, node);
    memories[id] =
        kept ? previous->plan.homes[recipe.inheritance[id].from].memory
             : std::make_shared<AlignedBytes>(node.setup.memoryFloats * slotsOf(recipe, node) * sizeof(float));
  }
  return memories;
}

std::vector<PatchInstance::Watch> watchesOf(const PatchInstance::Recipe& recipe) {
  const Graph& graph = recipe.graph;
  const std::vector<bool> fed = mayHoldRunaway(graph);
  std::vector<PatchInstance::Watch> watches(fed.size());
  for (std::size_t node = 0; node < fed.size(); ++node) watches[node].hearsRunaway = fed[node];
  const std::vector<bool> dies = diesAway(graph, std::vector<Range>(recipe.knobs.size()));
  for (std::size_t id = 0; id < dies.size(); ++id) {
    const Value& value = graph.values()[id];
    if (value.kind == Value::Kind::port) watches[value.node].ringsDown = dies[id];
  }
  return watches;
}

}  // namespace

PatchInstance::Recipe recipeFor(const std::shared_ptr<const Patch>& patch, std::vector<std::shared_ptr<Knob>> knobs) {
  PatchInstance::Recipe recipe{patch, lowerForEngine(*patch, knobs), std::move(knobs), patch->layers};
  for (const Layer& layer : patch->layers) recipe.slots.push_back(layer.voiceSlots());
  return recipe;
}

PatchInstance::PatchInstance(Recipe from, const PatchInstance* previous, InstructionSet set)
    : recipe(std::move(from)),
      plan(recipe.graph, set, delayMemories(recipe, previous)),
      state(plan.stateBytes),
      cache(plan.after.cacheBytes),
      sourceRows(plan.sources.size() * vectorBytes),
      faults(recipe.graph.nodes.size()),
      watches(watchesOf(recipe)) {
  const Patch& patch = *recipe.patch;
  pools.reserve(recipe.layers.size());
  for (int layer = 0; layer < static_cast<int>(recipe.layers.size()); ++layer) {
    if (recipe.layers[layer].mpe) mpe = Mpe::assumed;
    const int glide = recipe.layers[layer].glideParam;
    allocators.emplace_back(
        pools.emplace_back(plan, layer, recipe.layers[layer], recipe.slots[layer], patch.sampleRate),
        VoiceAllocator::Context{&patch.tuning, glide >= 0 ? recipe.knobs[glide].get() : nullptr, &usedControllers,
                                patch.sampleRate});
    steppers.emplace_back(layer + 1);
    for (std::size_t side = 0; side < 2 && patch.probeReadout; ++side) {
      if (recipe.graph[recipe.graph.readouts[*patch.probeReadout + side]].layer == layer)
        pools.back().probed[side] = plan.readouts[*patch.probeReadout + side];
    }
  }
  buses.resize(pools.size());
  for (const SourceSignal& source : plan.sources) {
    if (source.source == Source::voices && source.index >= busIndex(0, 0))
      buses[layerOfBus(source.index)].isRead = true;
  }
  findControllers();
  for (NodeId id = 0; id < static_cast<NodeId>(recipe.graph.nodes.size()); ++id) {
    const Node& node = recipe.graph.nodes[id];
    if (node.layer == topLevel && node.type == &internalType("smoother")) smoothers.push_back(id);
  }
  readsInput = std::any_of(plan.sources.begin(), plan.sources.end(),
                           [](SourceSignal each) { return each.source == Source::input; });
  const std::vector<bool> dies = diesAway(patch.graph, patch.paramRanges());
  drones = !dies[patch.graph.output[0]] || !dies[patch.graph.output[1]] ||
           std::any_of(patch.layers.begin(), patch.layers.end(),
                       [](const Layer& layer) { return layer.driver == Layer::Driver::sequence; });
}

void PatchInstance::findControllers() {
  const Patch& patch = *recipe.patch;
  for (const Value& value : patch.graph.values()) {
    if (value.kind == Value::Kind::source && value.source == Source::controller) usedControllers[value.index] = true;
  }
  for (std::size_t index = 0; index < patch.params.size(); ++index) {
    const Param& param = patch.params[index];
    if (param.controller >= 0) usedControllers[param.controller] = true;
    if (cc::isWheel(param.controller) && !param.picksUp) wheelKnobs.emplace_back(&param, recipe.knobs[index].get());
  }
}

void PatchInstance::adopt(PatchInstance& old) noexcept {
  for (std::size_t layer = 0; layer < pools.size(); ++layer) {
    const int former = recipe.formerLayers[layer];
    if (former < 0) continue;
    pools[layer].adopt(old.pools[former]);
    allocators[layer].adopt(old.allocators[former]);
    steppers[layer] = old.steppers[former];
  }
  adoptNodeState(old);
}

void PatchInstance::reset(NodeId node) noexcept {
  std::fill_n(state.data() + plan.homes[node].offset, plan.homes[node].size, std::byte{});
}

}  // namespace ringdown

#include "engine/program.hpp"

#include <algorithm>
#include <cstring>

#include "engine/lowering.hpp"
#include "graph/checks.hpp"

namespace ringdown {
namespace {

std::size_t slotsOf(const Program::Recipe& recipe, const Node& node) {
  return node.layer == topLevel ? 1 : recipe.slots[node.layer];
}

std::vector<std::shared_ptr<AlignedBytes>> delayMemories(const Program::Recipe& recipe, const Program* previous) {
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

std::vector<Program::Watch> watchesOf(const Program::Recipe& recipe) {
  const Graph& graph = recipe.graph;
  const std::vector<bool> fed = mayHoldRunaway(graph);
  std::vector<Program::Watch> watches(fed.size());
  for (std::size_t node = 0; node < fed.size(); ++node) watches[node].hearsRunaway = fed[node];
  const std::vector<bool> dies = diesAway(graph, std::vector<Range>(recipe.knobs.size()));
  for (std::size_t id = 0; id < dies.size(); ++id) {
    const Value& value = graph.values()[id];
    if (value.kind == Value::Kind::port) watches[value.node].ringsDown = dies[id];
  }
  return watches;
}

/// A mode's state is two floats, in two rows of lanes.
constexpr std::size_t modeBytes = 2 * sizeof(float);

void carryState(const NodeHome& fromHome, Lane from, const NodeHome& toHome, Lane to, const std::vector<int>& modes) {
  if (modes.empty()) return copyNodeState(fromHome, from, toHome, to);
  for (std::size_t mode = 0; mode < modes.size(); ++mode) {
    if (modes[mode] < 0) continue;
    copyNodeState({fromHome.offset + modes[mode] * modeBytes, modeBytes}, from,
                  {toHome.offset + mode * modeBytes, modeBytes}, to);
  }
}

/// At the top level the modes themselves lie across the lanes.
void carryPackedModes(std::byte* from, std::byte* to, int lanes, const std::vector<int>& modes) {
  const auto rowOf = [&](int mode) { return NodeHome{mode / lanes * modeBytes, modeBytes}; };
  for (int mode = 0; mode < static_cast<int>(modes.size()); ++mode) {
    const int former = modes[mode];
    if (former >= 0)
      copyNodeState(rowOf(former), {from, lanes, former % lanes}, rowOf(mode), {to, lanes, mode % lanes});
  }
}

}  // namespace

Program::Recipe recipeFor(const std::shared_ptr<const Patch>& patch, std::vector<std::shared_ptr<Knob>> knobs) {
  Program::Recipe recipe{patch, lowerForEngine(*patch, knobs), std::move(knobs), patch->layers};
  for (const Layer& layer : patch->layers) recipe.slots.push_back(layer.voiceSlots());
  return recipe;
}

Program::Program(Recipe from, const Program* previous, InstructionSet set)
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
    keyboards.emplace_back(pools.emplace_back(plan, layer, recipe.layers[layer], recipe.slots[layer], patch.sampleRate),
                           patch.tuning, patch.sampleRate);
  }
  readsInput = std::any_of(plan.sources.begin(), plan.sources.end(),
                           [](SourceSignal each) { return each.source == Source::input; });
  const std::vector<bool> dies = diesAway(patch.graph, patch.paramRanges());
  drones = !dies[patch.graph.output[0]] || !dies[patch.graph.output[1]];
}

void Program::adopt(Program& old) noexcept {
  for (std::size_t layer = 0; layer < pools.size(); ++layer) {
    const int former = recipe.formerLayers[layer];
    if (former < 0) continue;
    pools[layer].adopt(old.pools[former]);
    keyboards[layer].adopt(old.keyboards[former]);
  }
  for (std::size_t id = 0; id < recipe.inheritance.size(); ++id) {
    const NodeId from = recipe.inheritance[id].from;
    if (from < 0) continue;
    const Node& node = recipe.graph.nodes[id];
    const NodeHome& home = plan.homes[id];
    const NodeHome& oldHome = old.plan.homes[from];
    const std::size_t floats = node.setup.memoryFloats;
    const Setup& oldSetup = old.recipe.graph.nodes[from].setup;
    const std::size_t oldFloats = oldSetup.memoryFloats;
    const auto carryMemory = [&](const Kernel& kernel, std::byte* nodeState, int lane, int oldSlot, int slot) {
      if (floats == 0 || oldFloats == 0 || home.memory == oldHome.memory) return;
      const MemoryMove move{nodeState,
                            lane,
                            oldHome.memory->data<float>() + oldSlot * oldFloats,
                            oldSetup.config(),
                            home.memory->data<float>() + slot * floats,
                            node.setup.config()};
      if (kernel.moveMemory != nullptr) {
        kernel.moveMemory(move);
      } else {
        std::memcpy(move.to, move.from, std::min(floats, oldFloats) * sizeof(float));
      }
    };
    const std::vector<int>& modes = recipe.inheritance[id].modes;
    if (node.layer == topLevel && !modes.empty()) {
      carryPackedModes(old.state.data() + oldHome.offset, state.data() + home.offset, plan.after.kernels->lanes, modes);
      continue;
    }
    if (node.layer == topLevel) {
      std::copy_n(old.state.data() + oldHome.offset, std::min(home.size, oldHome.size), state.data() + home.offset);
      carryMemory(plan.after.kernels->nodes[node.type->kernel]->single, state.data() + home.offset, 0, 0, 0);
      continue;
    }
    VoicePool& pool = pools[node.layer];
    VoicePool& oldPool = old.pools[recipe.formerLayers[node.layer]];
    for (int voice = 0; voice < pool.size(); ++voice) {
      const Lane lane = pool.lane(voice);
      const LayerPlan& layer = plan.layers[node.layer];
      const KernelSet& kernels = *(lane.width == layer.wide.kernels->lanes ? layer.wide : layer.narrow).kernels;
      carryState(oldHome, oldPool.lane(voice), home, lane, modes);
      carryMemory(kernels.nodes[node.type->kernel]->voices, lane.state + home.offset * lane.width, lane.index,
                  oldPool.voices()[voice].slot, pool.voices()[voice].slot);
    }
  }
}

void Program::reset(NodeId node) noexcept {
  std::fill_n(state.data() + plan.homes[node].offset, plan.homes[node].size, std::byte{});
}

std::unique_ptr<Program> makeProgram(const std::shared_ptr<const Patch>& patch, InstructionSet set) {
  std::vector<std::shared_ptr<Knob>> knobs;
  for (const Param& param : patch->params) knobs.push_back(std::make_shared<Knob>(param.value, 0));
  return std::make_unique<Program>(recipeFor(patch, std::move(knobs)), nullptr, set);
}

}  // namespace ringdown

// Carries the state of nodes from one instance of a patch into the next.
#include <algorithm>
#include <cstring>

#include "engine/instance/patch_instance.hpp"

namespace ringdown {
namespace {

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

void PatchInstance::adoptNodeState(PatchInstance& old) noexcept {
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

}  // namespace ringdown

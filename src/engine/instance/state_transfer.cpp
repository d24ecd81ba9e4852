// Carries the state of nodes from one instance of a patch into the next.
#include <algorithm>
#include <cstring>

#include "engine/instance/patch_instance.hpp"

namespace ringdown {
namespace {

/// A row of a bank is two floats in each lane. It holds one mode of a voice, or at the top level one in every lane.
void carryModes(const std::vector<int>& modes, const NodeHome& fromHome, Lane from, const NodeHome& toHome, Lane to,
                int perRow) {
  constexpr std::size_t rowBytes = 2 * sizeof(float);
  const auto rowOf = [&](const NodeHome& home, int mode) {
    return NodeHome{home.offset + mode / perRow * rowBytes, rowBytes};
  };
  const auto laneOf = [&](Lane first, int mode) { return Lane{first.state, first.width, first.index + mode % perRow}; };
  for (int mode = 0; mode < static_cast<int>(modes.size()); ++mode) {
    if (const int former = modes[mode]; former >= 0)
      copyNodeState(rowOf(fromHome, former), laneOf(from, former), rowOf(toHome, mode), laneOf(to, mode));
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
                            oldSetup.forKernel(),
                            home.memory->data<float>() + slot * floats,
                            node.setup.forKernel()};
      if (kernel.moveMemory != nullptr) {
        kernel.moveMemory(move);
      } else {
        std::memcpy(move.to, move.from, std::min(floats, oldFloats) * sizeof(float));
      }
    };
    const std::vector<int>& modes = recipe.inheritance[id].modes;
    if (node.layer == topLevel && !modes.empty()) {
      const int lanes = plan.after.kernels->lanes;
      carryModes(modes, {}, {old.state.data() + oldHome.offset, lanes}, {}, {state.data() + home.offset, lanes}, lanes);
      continue;
    }
    if (node.layer == topLevel) {
      std::copy_n(old.state.data() + oldHome.offset, std::min(home.size, oldHome.size), state.data() + home.offset);
      carryMemory(plan.after.kernels->nodes[node.type->kernel].single, state.data() + home.offset, 0, 0, 0);
      continue;
    }
    VoicePool& pool = pools[node.layer];
    VoicePool& oldPool = old.pools[recipe.formerLayers[node.layer]];
    for (int voice = 0; voice < pool.size(); ++voice) {
      const Lane lane = pool.lane(voice);
      const LayerPlan& layer = plan.layers[node.layer];
      const KernelSet& kernels = *(lane.width == layer.wide.kernels->lanes ? layer.wide : layer.narrow).kernels;
      if (modes.empty()) copyNodeState(oldHome, oldPool.lane(voice), home, lane);
      carryModes(modes, oldHome, oldPool.lane(voice), home, lane, 1);
      carryMemory(kernels.nodes[node.type->kernel].voices, lane.state + home.offset * lane.width, lane.index,
                  oldPool.voices()[voice].slot, pool.voices()[voice].slot);
    }
  }
}

}  // namespace ringdown

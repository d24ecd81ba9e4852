// Where the state of a layer's voices lives: packed from the first lane, in one narrow group while they are few and in
// wide groups otherwise.
#pragma once

#include <cstddef>

#include "graph/aligned_bytes.hpp"
#include "graph/plan.hpp"

namespace ringdown {

/// One voice's place in a group's state.
struct Lane {
  std::byte* state;
  int width;
  int index;
};

/// Copies one voice's share of a node's state, or as much as both ends have.
void copyNodeState(const NodeHome& fromHome, Lane from, const NodeHome& toHome, Lane to) noexcept;

class VoiceLanes {
 public:
  VoiceLanes(Plan& plan, int layer, int slots);

  Routine& routine() noexcept { return narrow_ ? layer_->narrow : layer_->wide; }
  int width() const noexcept { return (narrow_ ? layer_->narrow : layer_->wide).kernels->lanes; }
  std::byte* state(int group) noexcept { return groupAt(narrow_, group); }
  std::byte* cache(int group) noexcept { return state(group) + stateBytes_; }
  Lane lane(int voice) noexcept { return laneAt(narrow_, voice); }

  /// Chooses the layout for `wanted` voices, and carries over the first `kept`.
  void fit(int wanted, int kept) noexcept;
  void clear(int voice) noexcept;
  void move(int from, int to) noexcept;

 private:
  std::byte* groupAt(bool narrow, int group) noexcept { return bytes_.data() + groupBytes_ * (narrow ? 0 : group + 1); }
  Lane laneAt(bool narrow, int voice) noexcept;
  void copy(Lane from, Lane to) noexcept;

  const Plan* plan_;
  LayerPlan* layer_;
  bool narrow_;
  std::size_t stateBytes_;
  std::size_t groupBytes_;
  AlignedBytes bytes_;
  AlignedBytes blank_;
};

}  // namespace ringdown

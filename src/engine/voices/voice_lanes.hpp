// Where the state of a layer's voices lives: packed from the first lane into wide groups. While the last group is at
// most half full, it moves to a narrow one, which runs faster. A voice that is alone runs solo, which is faster still.
#pragma once

#include <cstddef>

#include "compile/plan.hpp"
#include "node/aligned_bytes.hpp"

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

  /// Voices from one group's first to the next's.
  int groupSize() const noexcept { return layer_->wide.width; }
  OpList& list(int group) noexcept {
    return isSolo_ ? layer_->solo : group == narrowGroup_ ? layer_->narrow : layer_->wide;
  }
  std::byte* state(int group) noexcept {
    return isSolo_ ? soloState_.data() : bytes_.data() + groupBytes_ * (group == narrowGroup_ ? 0 : group + 1);
  }
  std::byte* cache(int group) noexcept { return isSolo_ ? soloCache_.data() : state(group) + stateBytes_; }

  /// For the only voice. Each of the functions below puts it back in its lane.
  void beginSolo() noexcept;
  Lane lane(int voice) noexcept;

  /// Chooses the layout for `wanted` voices, and carries over the first `kept`.
  void fit(int wanted, int kept) noexcept;
  void clear(int voice) noexcept;
  void move(int from, int to) noexcept;

 private:
  static constexpr int noGroup = -1;

  /// Makes `narrow` the narrow group, and moves the first `kept` voices of `group`, the one that this affects.
  void rehouse(int group, int narrow, int kept) noexcept;
  void copy(Lane from, Lane to) noexcept;
  void endSolo() noexcept;

  const Plan* plan_;
  LayerPlan* layer_;
  int narrowGroup_ = noGroup;
  std::size_t stateBytes_;
  std::size_t groupBytes_;
  AlignedBytes bytes_;
  AlignedBytes blank_;
  AlignedBytes soloState_;
  AlignedBytes soloCache_;
  bool isSolo_ = false;
};

}  // namespace ringdown

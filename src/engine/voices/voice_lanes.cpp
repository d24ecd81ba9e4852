#include "engine/voices/voice_lanes.hpp"

#include <algorithm>
#include <cstring>

namespace ringdown {

void copyNodeState(const NodeHome& fromHome, Lane from, const NodeHome& toHome, Lane to) noexcept {
  const std::byte* source = from.state + fromHome.offset * from.width;
  std::byte* target = to.state + toHome.offset * to.width;
  const auto copyFields = [&]<std::size_t Bytes>(std::size_t count) {
    for (; count > 0; --count, source += Bytes * from.width, target += Bytes * to.width) {
      std::memcpy(target + Bytes * to.index, source + Bytes * from.index, Bytes);
    }
  };
  copyFields.operator()<sizeof(double)>(toHome.preciseFields);
  copyFields.operator()<sizeof(float)>((std::min(fromHome.size, toHome.size) - toHome.preciseFields * sizeof(double)) /
                                       sizeof(float));
}

VoiceLanes::VoiceLanes(Plan& plan, int layer, int slots)
    : plan_(&plan),
      layer_(&plan.layers[layer]),

      stateBytes_(wholeVectors(layer_->laneBytes * layer_->wide.kernels->lanes)),
      groupBytes_(stateBytes_ + layer_->wide.cacheBytes),
      bytes_(groupBytes_ * (1 + (slots + layer_->wide.kernels->lanes - 1) / layer_->wide.kernels->lanes)),
      blank_(layer_->laneBytes) {}

Lane VoiceLanes::lane(int voice) noexcept {
  const int group = voice / groupSize();
  return {state(group), list(group).kernels->lanes, voice % groupSize()};
}

void VoiceLanes::copy(Lane from, Lane to) noexcept {
  for (const NodeId node : layer_->nodes) copyNodeState(plan_->homes[node], from, plan_->homes[node], to);
}

void VoiceLanes::rehouse(int group, int narrow, int kept) noexcept {
  const int first = group * groupSize();
  Lane from = lane(first);
  narrowGroup_ = narrow;
  std::memset(state(group), 0, stateBytes_);
  for (; from.index < std::min(kept - first, groupSize()); ++from.index) copy(from, lane(first + from.index));
}

void VoiceLanes::fit(int wanted, int kept) noexcept {
  const int narrowLanes = layer_->narrow.kernels->lanes;
  const int last = std::max(wanted - 1, 0) / groupSize();
  const int narrow = narrowLanes < groupSize() && wanted - last * groupSize() <= narrowLanes ? last : noGroup;
  if (narrow == narrowGroup_) return;
  if (narrowGroup_ != noGroup) rehouse(narrowGroup_, noGroup, kept);
  if (narrow != noGroup) rehouse(narrow, narrow, kept);
}

void VoiceLanes::clear(int voice) noexcept { copy({blank_.data(), 1, 0}, lane(voice)); }

void VoiceLanes::move(int from, int to) noexcept { copy(lane(from), lane(to)); }

}  // namespace ringdown

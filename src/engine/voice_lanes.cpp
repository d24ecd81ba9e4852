#include "engine/voice_lanes.hpp"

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
      narrow_(layer_->narrow.kernels != layer_->wide.kernels),
      stateBytes_(wholeVectors(layer_->laneBytes * layer_->wide.kernels->lanes)),
      groupBytes_(stateBytes_ + layer_->wide.cacheBytes),
      bytes_(groupBytes_ * (1 + (slots + layer_->wide.kernels->lanes - 1) / layer_->wide.kernels->lanes)),
      blank_(layer_->laneBytes) {}

Lane VoiceLanes::laneAt(bool narrow, int voice) noexcept {
  const int lanes = (narrow ? layer_->narrow : layer_->wide).kernels->lanes;
  return {groupAt(narrow, voice / lanes), lanes, voice % lanes};
}

void VoiceLanes::copy(Lane from, Lane to) noexcept {
  for (const NodeId node : layer_->nodes) copyNodeState(plan_->homes[node], from, plan_->homes[node], to);
}

void VoiceLanes::fit(int wanted, int kept) noexcept {
  const bool narrow = layer_->narrow.kernels != layer_->wide.kernels && wanted <= layer_->narrow.kernels->lanes;
  if (narrow == narrow_) return;
  std::memset(groupAt(narrow, 0), 0, stateBytes_);
  for (int voice = 0; voice < kept; ++voice) copy(laneAt(narrow_, voice), laneAt(narrow, voice));
  narrow_ = narrow;
}

void VoiceLanes::clear(int voice) noexcept { copy({blank_.data(), 1, 0}, lane(voice)); }

void VoiceLanes::move(int from, int to) noexcept { copy(lane(from), lane(to)); }

}  // namespace ringdown

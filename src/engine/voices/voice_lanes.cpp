#include "engine/voices/voice_lanes.hpp"

#include <algorithm>
#include <cstring>

namespace ringdown {
namespace {

template <class From, class To>
void convertField(const std::byte* from, std::byte* to) noexcept {
  From value;
  std::memcpy(&value, from, sizeof value);
  const auto converted = static_cast<To>(value);
  std::memcpy(to, &converted, sizeof converted);
}

std::byte* placeIn(Lane lane, const SoloField& field) noexcept {
  const std::size_t bytes = field.kind == SoloField::Kind::precise ? sizeof(double) : sizeof(float);
  return lane.state + field.laneOffset * lane.width + bytes * lane.index;
}

template <class From, class To>
void carryField(SoloField::Kind kind, const std::byte* from, std::byte* to) noexcept {
  switch (kind) {
    case SoloField::Kind::precise: return convertField<double, double>(from, to);
    case SoloField::Kind::number: return convertField<From, To>(from, to);
    case SoloField::Kind::word: return convertField<std::uint32_t, std::uint32_t>(from, to);
  }
}

}  // namespace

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
      blank_(layer_->laneBytes),
      soloState_(layer_->soloLayout ? layer_->soloLayout->bytes : 0),
      soloCache_(layer_->solo.cacheBytes) {}

void VoiceLanes::beginSolo() noexcept {
  if (isSolo_ || !layer_->soloLayout) return;
  const Lane from = lane(0);
  // A bank's last row may have lanes that no field covers.
  std::fill_n(soloState_.data(), layer_->soloLayout->bytes, std::byte{});
  for (const SoloField& field : layer_->soloLayout->fields)
    carryField<float, double>(field.kind, placeIn(from, field), soloState_.data() + field.soloOffset);
  isSolo_ = true;
}

void VoiceLanes::endSolo() noexcept {
  if (!isSolo_ || !layer_->soloLayout) return;
  isSolo_ = false;
  const Lane to{state(0), list(0).width, 0};
  for (const SoloField& field : layer_->soloLayout->fields)
    carryField<double, float>(field.kind, soloState_.data() + field.soloOffset, placeIn(to, field));
}

Lane VoiceLanes::lane(int voice) noexcept {
  endSolo();
  const int group = voice / groupSize();
  return {state(group), list(group).width, voice % groupSize()};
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
  endSolo();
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

#include "compile/solo.hpp"

#include <algorithm>
#include <cstring>

namespace ringdown {

std::optional<std::size_t> SoloLayout::add(const Node& node, std::size_t laneOffset, const KernelSet& kernels) {
  using Kind = SoloField::Kind;
  const NodeKernels& both = kernels.nodes[node.type->kernel];
  const KernelSize inVoices = both.voices.size(node.setup.config.get());
  const std::size_t size = both.single.size(node.setup.config.get()).stateBytes;
  const std::size_t lanes = kernels.lanes;
  const std::size_t laneEnd = laneOffset + inVoices.stateBytes / lanes;
  const std::size_t preciseEnd = laneOffset + inVoices.preciseFields * sizeof(double);
  // No more alignment than its size could need, which leaves twins side by side.
  const std::size_t alignment = std::clamp(size & -size, sizeof(double), vectorBytes);
  const std::size_t start = (bytes + alignment - 1) / alignment * alignment;
  bytes = start + size;
  const auto addField = [&](Kind kind, std::size_t offset) {
    fields.push_back({kind, laneOffset, start + offset});
    laneOffset += kind == Kind::precise ? sizeof(double) : sizeof(float);
  };

  if (node.type->formerModes != nullptr) {
    const std::size_t laneBytes = laneEnd - laneOffset;
    for (std::size_t mode = 0; mode * 2 * sizeof(float) < laneBytes; ++mode) {
      for (std::size_t part = 0; part < 2; ++part)
        addField(Kind::word, ((mode / lanes * 2 + part) * lanes + mode % lanes) * sizeof(float));
    }
  } else if (preciseEnd == laneEnd && size == laneEnd - laneOffset) {
    for (std::size_t offset = 0; offset < size; offset += sizeof(double)) addField(Kind::precise, offset);
  } else if (both.markedState != nullptr) {
    for (std::size_t offset = 0; offset < size; offset += sizeof(float)) {
      std::uint32_t mark = 0;
      std::memcpy(&mark, static_cast<const std::byte*>(both.markedState) + offset, sizeof mark);
      if (mark == NodeKernels::wordMark) addField(Kind::word, offset);
      if (mark == NodeKernels::doubleMark && offset % sizeof(double) == 0)
        addField(laneOffset < preciseEnd ? Kind::precise : Kind::number, offset);
    }
  } else {
    return {};
  }
  return start;
}

}  // namespace ringdown

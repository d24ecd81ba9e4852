#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "patch/factory.hpp"
#include "patch/load/load.hpp"
#include "support/playing.hpp"

namespace ringdown::test {

/// An instrument sounds the keys as they are played. A piece plays itself. The others rework the keys.
enum class PatchKind { instrument, effect, piece, other };

inline PatchKind kindOf(const Patch& patch) {
  const auto has = [&](Layer::Driver driver) {
    return std::any_of(patch.layers.begin(), patch.layers.end(),
                       [&](const Layer& layer) { return layer.driver == driver; });
  };
  if (patch.layers.empty()) return PatchKind::effect;
  if (has(Layer::Driver::sequence)) return PatchKind::piece;
  return has(Layer::Driver::arp) || patch.readsInput() ? PatchKind::other : PatchKind::instrument;
}

inline std::vector<std::string> factoryNames(PatchKind kind) {
  std::vector<std::string> names = factoryPatchNames();
  std::erase_if(names, [&](const std::string& name) { return kindOf(*loadPatch(name, 48000).orThrow()) != kind; });
  return names;
}

inline std::vector<std::shared_ptr<const Patch>> factoryPatch(const std::string& name, double sampleRate = 48000) {
  return {loadPatch(name, sampleRate).orThrow()};
}

}  // namespace ringdown::test

#pragma once

#include <string>
#include <vector>

#include "patch/factory.hpp"
#include "patch/load/load.hpp"
#include "support/playing.hpp"

namespace ringdown::test {

enum class PatchKind { instrument, effect };

inline std::vector<std::string> factoryNames(PatchKind kind) {
  std::vector<std::string> names = factoryPatchNames();
  std::erase_if(names, [&](const std::string& name) { return name.starts_with("fx_") != (kind == PatchKind::effect); });
  return names;
}

inline std::vector<std::shared_ptr<const Patch>> factoryPatch(const std::string& name, double sampleRate = 48000) {
  return {loadPatch(name, sampleRate).orThrow()};
}

}  // namespace ringdown::test

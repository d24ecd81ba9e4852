#pragma once

#include <memory>

#include "engine/instance/patch_instance.hpp"

namespace ringdown {

/// The two instances that carry out an edit: one that fades it in, then the edited patch alone.
struct Edit {
  std::unique_ptr<PatchInstance> blending;
  std::unique_ptr<PatchInstance> settled;
};

/// Empty when the edit changes nothing that the engine reads.
Edit makeEdit(const PatchInstance& current, const std::shared_ptr<const Patch>& edited, InstructionSet set);

}  // namespace ringdown

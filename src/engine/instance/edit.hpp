#pragma once

#include <memory>

#include "engine/instance/patch_instance.hpp"

namespace ringdown {

/// The two instances that carry out an edit: one that fades it in, then the edited patch alone.
struct Edit {
  std::unique_ptr<PatchInstance> blending;
  std::unique_ptr<PatchInstance> settled;
};

/// A knob stays where the player put it unless the edit changed its value or moved its range away.
std::vector<std::shared_ptr<Knob>> knobsAfterEdit(const PatchInstance::Recipe* current, const Patch& edited);

/// Empty when the edit changes nothing that the engine reads.
Edit makeEdit(const PatchInstance& current, const std::shared_ptr<const Patch>& edited, InstructionSet set);

}  // namespace ringdown

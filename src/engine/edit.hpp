#pragma once

#include <memory>

#include "engine/program.hpp"

namespace ringdown {

/// The two programs that carry out an edit: one that fades it in, then the edited patch alone.
struct Edit {
  std::unique_ptr<Program> blending;
  std::unique_ptr<Program> settled;
};

/// Empty when the edit changes nothing that the engine reads.
Edit makeEdit(const Program& current, const std::shared_ptr<const Patch>& edited, InstructionSet set);

}  // namespace ringdown

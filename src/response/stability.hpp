#pragma once

#include <vector>

#include "base/diagnostic.hpp"
#include "patch/patch.hpp"

namespace ringdown {

/// A warning for each linear loop that grows without bound at the patch's default settings, placed at one of its
/// delays. A loop with anything non-linear in it is left alone, since saturation may be what holds it.
std::vector<Diagnostic> stabilityWarnings(const Patch& patch);

}  // namespace ringdown

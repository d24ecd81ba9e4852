#pragma once

#include <memory>
#include <vector>

#include "engine/controls/knob.hpp"
#include "patch/patch.hpp"

namespace ringdown {

/// The patch's graph as the engine runs it: without dead nodes, and with smoothing, bend and glide spelled out as
/// nodes and expressions. What is left as a source only ever steps, so the engine supplies it once per change.
Graph lowerForEngine(const Patch& patch, const std::vector<std::shared_ptr<Knob>>& knobs);

}  // namespace ringdown

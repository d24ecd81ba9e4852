// The steps whose results change only with a message or a knob, such as 2^(note.key / 12) or a knob's smoothing.
#pragma once

#include <vector>

#include "compile/schedule.hpp"

namespace ringdown {

/// Moves those steps to the front of each part, and counts them in Region::controlStages. Returns, by ValueId, whether
/// a value is a constant, a source that messages set, or the result of such a step.
std::vector<bool> hoistControls(const Graph& graph, Schedule& schedule);

}  // namespace ringdown

#pragma once

#include "graph/graph.hpp"

namespace ringdown {

/// Where one oscillator resets another, gives it a plain ramp of the same phase to follow. The ring of a
/// band-limited wave moves its zero crossings by enough to bring aliasing back.
void syncToPhasors(Graph& graph);

}  // namespace ringdown

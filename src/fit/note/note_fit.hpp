#pragma once

#include <cstddef>
#include <vector>

#include "fit/note/shared_modes.hpp"
#include "nodes/physical/parts/fitted_keys.hpp"

namespace ringdown {

/// One set of modes for a key's recordings, which go from soft to loud. It has no velocities yet, and may have no
/// modes.
FittedNote fitNote(int key, const std::vector<TakeSamples>& recordings, std::size_t mostModes);

/// What a `fitted` node plays, at hearingRate.
std::vector<float> playedNote(const FittedKeys& keys, int key, double velocity, std::size_t samples);

}  // namespace ringdown

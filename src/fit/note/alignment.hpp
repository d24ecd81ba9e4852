#pragma once

#include <vector>

#include "fit/note/shared_modes.hpp"

namespace ringdown {

/// Cuts recordings of one key to start at the same moment of the strike, so that their phases can be blended.
std::vector<TakeSamples> aligned(std::vector<TakeSamples> recordings);

}  // namespace ringdown

#pragma once

#include <cstddef>
#include <vector>

#include "fit/note/shared_modes.hpp"

namespace ringdown {

/// The modes that best match the takes' waveforms, with quiet bands and quiet moments weighted up.
std::vector<SharedMode> pursueModes(const std::vector<TakeSamples>& takes, std::size_t mostModes,
                                    const ExponentLimits& limits);

}  // namespace ringdown

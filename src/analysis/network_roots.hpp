#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "analysis/network.hpp"
#include "analysis/response.hpp"

namespace ringdown {

struct LoopVerdict {
  Stability stability = Stability::stable;
  std::optional<Complex> pole;  ///< One outside the unit circle, if one was found.
};

/// Gives up, with Stability::unknown, rather than take more than `workLeft` multiplications, which it counts down.
LoopVerdict verdictOn(const FeedbackLoop& loop, double& workLeft);

struct NetworkRoots {
  Response::Roots poles;
  Response::Roots zeros;
  long delaySamples = 0;
  Stability stability = Stability::stable;
};

/// A section's roots come from its own coefficients. Those of a loop or a sum are searched for on the network itself,
/// which is never multiplied out into a polynomial.
NetworkRoots rootsOf(const std::vector<Stage>& stages, std::size_t maxRoots);

}  // namespace ringdown

#pragma once

#include <cstddef>
#include <vector>

#include "response/network.hpp"
#include "response/response.hpp"

namespace ringdown {

struct NetworkRoots {
  Response::Roots poles;
  Response::Roots zeros;
  long delaySamples = 0;
  Stability stability = Stability::stable;
};

/// A section's roots come from its own coefficients. Those of a loop or a sum are searched for on the network itself,
/// which is never multiplied out into a polynomial.
NetworkRoots rootsOf(const std::vector<SeriesPart>& parts, std::size_t maxRoots);

}  // namespace ringdown

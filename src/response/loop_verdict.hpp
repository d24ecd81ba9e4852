// Whether a loop is stable, also when its delays give it too many poles to find.
#pragma once

#include <optional>
#include <vector>

#include "response/network.hpp"
#include "response/response.hpp"

namespace ringdown {

struct LoopVerdict {
  Stability stability = Stability::stable;
  std::optional<Complex> pole;  ///< One outside the unit circle, if one was found.
};

/// Gives up, with Stability::unknown, rather than take more than `workLeft` multiplications, which it counts down.
LoopVerdict verdictOn(const FeedbackLoop& loop, double& workLeft);

/// A pole within `margin` of the unit circle counts as on it.
LoopVerdict verdictOnPoles(const std::vector<Complex>& poles, double margin);

/// The margin for a loop's poles. Rounding splits a double pole by 1e-8.
inline double marginOf(const FeedbackLoop& loop) { return 2e-7 / static_cast<double>(loop.order() + 1); }

}  // namespace ringdown

#pragma once

#include "response/network.hpp"

namespace ringdown {

/// The most that the loop's gain could be at this frequency, whatever the phases of its delays.
double gainBoundAt(const FeedbackLoop& loop, double angle);

}  // namespace ringdown

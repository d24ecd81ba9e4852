#pragma once

#include <numbers>

namespace ringdown {

/// The natural logarithm of the 60 dB that `decay` measures.
inline constexpr double decayNepers = 3 * std::numbers::ln10;

}  // namespace ringdown

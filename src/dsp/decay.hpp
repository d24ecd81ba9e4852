#pragma once

#include <numbers>

namespace ringdown {

/// The natural logarithm of the 60 dB that `decay` measures.
inline constexpr double decayNepers = 3 * std::numbers::ln10;

/// How fast a resonance that is pushed past half the sample rate dies: quickly, but without a click.
inline constexpr double nepersPerSecondPastNyquist = 2000;

/// -240 dB. A filter or a mode with no input and less than this in its state is not computed.
inline constexpr double vanishingLevel = 1e-12;

enum class RadiusFrom { coefficients, radius, bandwidth, decay };

/// With `peak`, a sustained tone at the resonance passes at a gain of 1.
enum class Normalize { none, peak };

}  // namespace ringdown

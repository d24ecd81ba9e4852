// The inputs that place a pole, and the check that it is stable.
#pragma once

#include "dsp/resonator.hpp"
#include "node/request.hpp"

namespace ringdown {

inline constexpr InputSpec radiusInput =
    declare::control("radius", 0, "The pole's distance from the origin, up to 1.").within(notNegative).optional();
inline constexpr InputSpec bandwidthInput =
    declare::control("bandwidth", 0, "Sets the radius to exp(-pi bandwidth / sample_rate).")
        .in("Hz")
        .within(notNegative)
        .optional();
inline constexpr InputSpec decayInput = declare::duration("decay", 0, "Time to fall 60 dB.").optional();

/// Checks that exactly one of them is given, and is stable.
RadiusFrom chooseRadius(NodeRequest& request, const Cable& radius, const Cable& bandwidth, const Cable& decay);

/// Report a pole that is always outside the unit circle.
void checkStable(NodeRequest& request, const Cable& radius);
void checkStable(NodeRequest& request, const Cable& first, const Cable& second);  ///< Given as a1 and a2.

}  // namespace ringdown

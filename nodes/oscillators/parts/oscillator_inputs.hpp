#pragma once

#include "dsp/phase.hpp"
#include "node/node.hpp"

namespace ringdown::RINGDOWN_ISA {

inline constexpr InputSpec freqInput =
    control("freq", 0, "Frequency. Negative runs backwards; past half the sample rate it falls silent.")
        .in("Hz")
        .required()
        .inVoice("note.freq")
        .as(Meaning::frequency);

inline constexpr InputSpec phaseInput =
    signal("phase", 0, "Added to the phase; modulate it for FM.").in("rad").as(Meaning::phase);

inline constexpr InputSpec resetInput =
    signal("reset", 0,
           "A rising edge through zero restarts the cycle. Given an oscillator's bare name, it follows that one's "
           "exact phase.")
        .as(Meaning::reset);

inline constexpr InputSpec widthInput =
    signal("width", 0.5, "The share of the cycle spent high.").within({0, 1}).as(Meaning::width);

}  // namespace ringdown::RINGDOWN_ISA

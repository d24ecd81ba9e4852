#pragma once

#include "patch/language/description.hpp"

namespace ringdown {

/// Warns of what is valid but almost surely not meant: a MIDI value, milliseconds or decibels where none belongs, and
/// the like. It goes only by what the user wrote, so a number that is worked out never draws a warning.
void warnOfSlips(const Description& description, Report& report);

}  // namespace ringdown

#pragma once

#include <string>

#include "live/control.hpp"

namespace ringdown {

/// Such as "C4 on 100" or "CC 1 = 64 ch 2".
std::string describeMessage(MidiMessage message);

/// One line that is safe for a terminal and fits in `columns`. `peak` is the level to show, 1 being full scale.
std::string statusLine(const Snapshot& now, float peak, int columns);

}  // namespace ringdown

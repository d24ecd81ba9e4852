#pragma once

#include <string>

#include "session/control.hpp"

namespace ringdown {

/// One line that is safe for a terminal and fits in `columns`. `peak` is the level to show, 1 being full scale.
std::string statusLine(const Snapshot& now, float peak, int columns);

}  // namespace ringdown

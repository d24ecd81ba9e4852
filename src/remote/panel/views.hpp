// A session as JSON for the page. page/api.js has the same shapes as types.
#pragma once

#include <string>

#include "session/control.hpp"

namespace ringdown {

/// What changes from moment to moment. `revision` names the patch that it goes with.
std::string stateView(const Snapshot& now, const std::string& revision);

/// What changes only on a reload or a switch.
std::string patchView(const Patch& patch, const std::string& revision);

}  // namespace ringdown

// A session as JSON for the page. page/api.js has the same shapes as types.
#pragma once

#include <array>
#include <string>

#include "session/control.hpp"

namespace ringdown {

/// The routes' names for ControlTarget::Kind, in its order.
inline constexpr std::array controlKindNames{"next", "previous", "tap", "panic", "volume", "knob", "param"};

/// What changes from moment to moment. `revision` names the song that it goes with.
std::string stateView(const Snapshot& now, const std::string& revision);
/// These two change only on a reload or a change of song.
std::string songView(const Snapshot& now, const std::string& revision);
std::string patchView(const Patch& patch, const std::string& revision);

}  // namespace ringdown

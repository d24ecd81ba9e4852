#pragma once

#include "live/control.hpp"
#include "panel/http_message.hpp"
#include "panel/players.hpp"

namespace ringdown {

/// Carries out a POST to the panel. Throws Error when the performance cannot.
HttpReply obeyCommand(const HttpRequest& request, Control& control, Players& players);

}  // namespace ringdown

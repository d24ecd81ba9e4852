#pragma once

#include "remote/http/message.hpp"
#include "remote/panel/players.hpp"
#include "session/control.hpp"

namespace ringdown {

/// Carries out a POST to the panel. Throws Error when the session cannot.
HttpReply obeyCommand(const HttpRequest& request, SessionControl& control, Players& players);

}  // namespace ringdown

#pragma once

#include <chrono>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <utility>

#include "devices/drivers/jack_server.hpp"

namespace ringdown {

/// Remembers what our JACK ports are wired to, and wires them again when either end has been away. A wire that the
/// player removes is forgotten.
class JackWiring {
 public:
  using Clock = std::chrono::steady_clock;

  /// `arrivals` are the ports that are new since last time.
  void update(JackServer& jack, const std::set<std::string>& arrivals, Clock::time_point now);
  /// Whatever is missing now was not removed by the player.
  void oweEverything();

 private:
  struct Wire {
    bool owed = false;
    std::optional<Clock::time_point> missingSince;
  };

  /// By our port's name after the client's, which may change with the server, and the peer's full name.
  std::map<std::pair<std::string, std::string>, Wire> wires_;
};

}  // namespace ringdown

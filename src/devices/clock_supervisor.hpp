#pragma once

#include <memory>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "devices/drivers/clock_output.hpp"
#include "devices/drivers/jack_server.hpp"
#include "session/session.hpp"

namespace ringdown {

/// Keeps the MIDI clock connected to the port that `--clock-out` names, and tells each newcomer the song position.
class ClockSupervisor {
 public:
  ClockSupervisor(std::string wanted, Session& session, Log& log);

  /// For the audio stream, which must end before this does.
  ClockQueue& queue() { return *queue_; }
  /// `jack` is null while no JACK server is running.
  void scan(JackServer* jack);

 private:
  void connectTo(const std::string& port, JackServer* jack);

  std::string wanted_;
  Session& session_;
  Log& log_;
  std::unique_ptr<ClockQueue> queue_ = std::make_unique<ClockQueue>();
  std::optional<ClockOutput> sender_;
  LiveClock::time_point nextSenderAttempt_;
  std::string connected_;
  std::set<std::string> jackPeers_;
  std::string lastSaid_;
};

}  // namespace ringdown

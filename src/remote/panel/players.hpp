#pragma once

#include <chrono>
#include <condition_variable>
#include <functional>
#include <map>
#include <mutex>
#include <span>
#include <string>
#include <thread>

#include "session/control.hpp"

namespace ringdown {

/// The browsers that play notes, each by a name of its own choosing. One that is not heard from has frozen, slept or
/// left the network, and its keys and pedals are lifted.
class Players {
 public:
  static constexpr std::chrono::milliseconds patience{2000};
  static constexpr std::size_t limit = 16;

  using Clock = std::function<std::chrono::steady_clock::time_point()>;

  Players(SessionControl& control, Clock clock);
  Players(const Players&) = delete;
  Players& operator=(const Players&) = delete;
  ~Players();

  /// False when there is no room for another player.
  bool play(const std::string& name, std::span<const MidiMessage> messages);
  void heardFrom(const std::string& name);
  void leave(const std::string& name);

 private:
  struct Player {
    int input = 0;
    std::chrono::steady_clock::time_point lastHeard;
  };

  void dropSilentPlayers();

  SessionControl& control_;
  Clock clock_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::map<std::string, Player> players_;
  bool stopping_ = false;
  std::thread thread_;
};

}  // namespace ringdown

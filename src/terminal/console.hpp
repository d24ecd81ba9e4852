#pragma once

#include <chrono>
#include <optional>

#include "session/control.hpp"
#include "session/log.hpp"
#include "terminal/computer_keyboard.hpp"
#include "terminal/terminal.hpp"

namespace ringdown {

/// A session as the terminal shows it: the log, the status line and the keys. Without a terminal, the log alone.
class Console {
 public:
  Console(SessionControl& control, Log& log);
  Console(const Console&) = delete;
  Console& operator=(const Console&) = delete;
  ~Console() { terminal_.show(log_.take(), ""); }

  /// Call every few milliseconds.
  void update();

 private:
  using Clock = std::chrono::steady_clock;

  void pollSession(Clock::time_point now);

  SessionControl& control_;
  Log& log_;
  Terminal terminal_;
  ComputerKeyboard keyboard_;
  std::optional<std::size_t> song_;
  std::string status_;
  float peak_ = 0;
  Clock::time_point nextPoll_;
  Clock::time_point nextStatus_;
};

}  // namespace ringdown

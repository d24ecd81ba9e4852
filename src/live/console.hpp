#pragma once

#include <chrono>
#include <optional>

#include "live/computer_keyboard.hpp"
#include "live/control.hpp"
#include "live/log.hpp"
#include "live/terminal.hpp"

namespace ringdown {

/// A performance as the terminal shows it: the log, the status line and the keys. Without a terminal, the log alone.
class Console {
 public:
  Console(Control& control, Log& log);
  Console(const Console&) = delete;
  Console& operator=(const Console&) = delete;
  ~Console() { terminal_.show(log_.take(), ""); }

  /// Call every few milliseconds.
  void update();

 private:
  using Clock = std::chrono::steady_clock;

  void look(Clock::time_point now);

  Control& control_;
  Log& log_;
  Terminal terminal_;
  ComputerKeyboard keyboard_;
  std::optional<std::size_t> slot_;
  std::string status_;
  float peak_ = 0;
  Clock::time_point nextLook_;
  Clock::time_point nextStatus_;
};

}  // namespace ringdown

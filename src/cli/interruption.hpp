#pragma once

#include <array>
#include <csignal>

namespace ringdown {

/// Unwinds a command, so that its pending files are removed. The program then ends by the signal.
struct Interrupted {
  int signal = 0;
};

/// While one lives, SIGINT, SIGTERM and SIGHUP wait for check(). Another, two seconds later, acts at once.
class Interruption {
 public:
  Interruption();
  Interruption(const Interruption&) = delete;
  Interruption& operator=(const Interruption&) = delete;
  ~Interruption();

  /// Throws Interrupted once a signal has come.
  static void check();

 private:
  static constexpr std::array signals{SIGINT, SIGTERM, SIGHUP};
  std::array<struct sigaction, signals.size()> previous_{};
};

}  // namespace ringdown

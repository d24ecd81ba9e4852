#pragma once

#include <csignal>
#include <utility>
#include <vector>

namespace ringdown {

/// How a session meets signals, while one of these exists. SIGINT, SIGTERM and SIGHUP ask it to stop; nothing
/// suspends it; and whatever ends the program, the terminal is restored first.
class StopSignals {
 public:
  StopSignals();
  StopSignals(const StopSignals&) = delete;
  StopSignals& operator=(const StopSignals&) = delete;
  ~StopSignals();

  static bool stopRequested();
  /// As those signals do. A frozen device can hang the way out, so the program ends a few seconds later regardless.
  static void requestStop();
  /// Brings that end nearer, once nothing is left that is worth waiting for.
  static void endWithin(unsigned seconds);

 private:
  void handle(int number, void (*handler)(int), int flags);

  std::vector<std::pair<int, struct sigaction>> previous_;
};

}  // namespace ringdown

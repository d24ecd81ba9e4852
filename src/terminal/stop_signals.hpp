#pragma once

#include <csignal>
#include <utility>
#include <vector>

namespace ringdown {

/// Handles signals for as long as it exists. SIGINT, SIGTERM and SIGHUP ask the session to stop; nothing
/// suspends it; and whatever ends the program, the terminal is restored first.
class StopSignals {
 public:
  StopSignals();
  StopSignals(const StopSignals&) = delete;
  StopSignals& operator=(const StopSignals&) = delete;
  ~StopSignals();

  static bool stopRequested();
  /// Does what SIGINT does. A frozen device can hang the shutdown, so the program ends a few seconds later regardless.
  static void requestStop();
  /// Shortens that deadline, once the fade and the recording are finished.
  static void endWithin(unsigned seconds);

 private:
  void handle(int number, void (*handler)(int), int flags);

  std::vector<std::pair<int, struct sigaction>> previous_;
};

}  // namespace ringdown

#include "cli/interruption.hpp"

#include <atomic>
#include <cstddef>
#include <ctime>

namespace ringdown {
namespace {

std::atomic<int> interruptingSignal = 0;
std::atomic<std::time_t> interruptedAtSeconds = 0;

/// `timeout` and other wrappers send one signal twice, so only a repeat after this long forces an exit.
void noteInterruption(int signal) {
  const std::time_t now = std::time(nullptr);
  if (interruptingSignal.exchange(signal) == 0) interruptedAtSeconds = now;
  if (now - interruptedAtSeconds < 2) return;
  static_cast<void>(std::signal(signal, SIG_DFL));
  static_cast<void>(std::raise(signal));
}

}  // namespace

Interruption::Interruption() {
  interruptingSignal = 0;
  struct sigaction action {};
  action.sa_handler = noteInterruption;
  sigfillset(&action.sa_mask);
  for (std::size_t i = 0; i < signals.size(); ++i) {
    sigaction(signals[i], nullptr, &previous_[i]);
    // Under nohup, a hang-up stays ignored.
    if (signals[i] != SIGHUP || previous_[i].sa_handler != SIG_IGN) sigaction(signals[i], &action, nullptr);
  }
}

Interruption::~Interruption() {
  for (std::size_t i = 0; i < signals.size(); ++i) sigaction(signals[i], &previous_[i], nullptr);
}

void Interruption::check() {
  if (const int signal = interruptingSignal) throw Interrupted{signal};
}

}  // namespace ringdown

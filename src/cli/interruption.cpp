#include "cli/interruption.hpp"

#include <atomic>
#include <cstddef>

namespace ringdown {
namespace {

std::atomic<int> interruptingSignal = 0;

}  // namespace

Interruption::Interruption() {
  interruptingSignal = 0;
  struct sigaction action {};
  action.sa_handler = [](int signal) { interruptingSignal = signal; };
  action.sa_flags = static_cast<int>(SA_RESETHAND);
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

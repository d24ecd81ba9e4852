#include "terminal/stop_signals.hpp"

#include <unistd.h>

#include <atomic>

#include "terminal/terminal.hpp"

namespace ringdown {
namespace {

std::atomic<bool> stopWasRequested = false;

void onStopSignal(int /*number*/) { StopSignals::requestStop(); }

void onStopOverdue(int /*number*/) {
  Terminal::giveUp();
  _exit(0);
}

void onFatalSignal(int number) {
  Terminal::giveUp();
  static_cast<void>(raise(number));
}

}  // namespace

StopSignals::StopSignals() {
  stopWasRequested = false;
  for (const int number : {SIGINT, SIGTERM}) handle(number, onStopSignal, SA_RESTART);
  handle(SIGALRM, onStopOverdue, 0);
  // Suspending would stop the sound, and hold up every other JACK client with it.
  for (const int number : {SIGPIPE, SIGTSTP, SIGTTIN, SIGTTOU}) handle(number, SIG_IGN, 0);
  // These are left alone where nohup or a sanitizer has claimed them.
  for (const int number : {SIGHUP, SIGQUIT, SIGABRT, SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGTRAP, SIGSYS, SIGXCPU,
                           SIGVTALRM, SIGPROF, SIGUSR1, SIGUSR2}) {
    struct sigaction current {};
    if (sigaction(number, nullptr, &current) != 0 || current.sa_handler != SIG_DFL) continue;
    if (number == SIGHUP) {
      handle(number, onStopSignal, SA_RESTART);
    } else {
      handle(number, onFatalSignal, static_cast<int>(SA_RESETHAND | SA_NODEFER));
    }
  }
}

StopSignals::~StopSignals() {
  // On the way out the handlers stay, for a second Ctrl-C or a library that hangs at exit.
  if (stopWasRequested) return;
  for (const auto& [number, action] : previous_) sigaction(number, &action, nullptr);
}

void StopSignals::handle(int number, void (*handler)(int), int flags) {
  struct sigaction action {};
  action.sa_handler = handler;
  action.sa_flags = flags;
  sigemptyset(&action.sa_mask);
  sigaction(number, &action, &previous_.emplace_back(number, action).second);
}

bool StopSignals::stopRequested() { return stopWasRequested; }

void StopSignals::requestStop() {
  if (!stopWasRequested.exchange(true)) endWithin(3);
}

void StopSignals::endWithin(unsigned seconds) { alarm(seconds); }

}  // namespace ringdown

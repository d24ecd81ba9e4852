#include "session/ticker.hpp"

#include <utility>

#include "base/text.hpp"

namespace ringdown {

Ticker::Ticker(std::chrono::milliseconds pause, Log& log, std::function<void()> tick)
    : thread_([this, pause, &log, call = std::move(tick)] {
        std::string lastFailure;
        for (bool stopped = false; !stopped;) {
          try {
            call();
          } catch (const std::exception& failure) {
            if (std::exchange(lastFailure, failure.what()) != failure.what()) log.say(printable(lastFailure));
          }
          std::unique_lock lock(mutex_);
          stopped = wake_.wait_for(lock, pause, [this] { return stopping_; });
        }
      }) {}

Ticker::~Ticker() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  wake_.notify_one();
  thread_.join();
}

}  // namespace ringdown

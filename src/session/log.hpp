#pragma once

#include <mutex>
#include <string>
#include <utility>
#include <vector>

namespace ringdown {

/// Messages for the player. Any thread but the audio thread adds them, and none waits for a slow terminal.
class Log {
 public:
  /// The text must be safe for a terminal already.
  void say(std::string text) {
    constexpr std::size_t mostUnread = 1000;
    const std::lock_guard lock(mutex_);
    if (lines_.size() < mostUnread) lines_.push_back(std::move(text));
  }

  std::vector<std::string> take() {
    const std::lock_guard lock(mutex_);
    return std::exchange(lines_, {});
  }

 private:
  std::mutex mutex_;
  std::vector<std::string> lines_;
};

}  // namespace ringdown

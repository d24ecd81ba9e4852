// The nodes that the audio thread had to reset, as flags that another thread turns into messages.
#pragma once

#include <atomic>
#include <cstddef>
#include <vector>

namespace ringdown {

/// Beyond this a signal has run away, whatever it is for.
inline constexpr float absurdLevel = 1e12F;
/// With the limiter on, an output this loud (+40 dBFS) makes the engine look for a runaway loop.
inline constexpr float alarmLevel = 100;
/// A loop louder than this is then reset, as is whatever it fed that is as loud.
inline constexpr float suspectLevel = 8;

/// One flag per node, then one for an `out` expression.
class Faults {
 public:
  explicit Faults(std::size_t nodes) : flags_(nodes + 1) {}

  std::size_t output() const noexcept { return flags_.size() - 1; }

  void report(std::size_t index) noexcept {
    flags_[index].store(true, std::memory_order_relaxed);
    any_.store(true, std::memory_order_release);
  }

  std::vector<std::size_t> take() {
    std::vector<std::size_t> found;
    if (!any_.exchange(false, std::memory_order_acquire)) return found;
    for (std::size_t index = 0; index < flags_.size(); ++index) {
      if (flags_[index].exchange(false, std::memory_order_relaxed)) found.push_back(index);
    }
    return found;
  }

 private:
  std::vector<std::atomic<bool>> flags_;
  std::atomic<bool> any_{false};
};

}  // namespace ringdown

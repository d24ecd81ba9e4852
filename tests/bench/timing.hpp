// What the benchmarks' programs share.
#pragma once

#include <array>
#include <ctime>

#include "engine/engine.hpp"
#include "midi/sequence.hpp"

namespace ringdown::bench {

using Buffer = std::array<float, 128>;  // 64 frames.

inline constexpr double sampleRate = 48000;
inline constexpr int buffersPerSecond = 750;

inline double cpuSeconds() {
  timespec now{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
}

/// Plays a sequence to the engine as a keyboard would, a buffer at a time.
class Performer {
 public:
  explicit Performer(const Sequence& sequence) : next_(sequence.messages.begin()), end_(sequence.messages.end()) {}

  void playUpTo(int buffer, Engine& engine, int input = 1) {
    for (; next_ != end_ && next_->seconds * buffersPerSecond <= buffer; ++next_) engine.handle(next_->message, input);
  }

 private:
  std::vector<TimedMessage>::const_iterator next_, end_;
};

}  // namespace ringdown::bench

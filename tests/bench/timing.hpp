// What the benchmarks' programs share.
#pragma once

#include <array>
#include <ctime>

namespace ringdown::bench {

using Buffer = std::array<float, 128>;  // 64 frames.

inline constexpr double sampleRate = 48000;
inline constexpr int buffersPerSecond = 750;

inline double cpuSeconds() {
  timespec now{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
}

}  // namespace ringdown::bench

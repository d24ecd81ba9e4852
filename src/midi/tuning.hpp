#pragma once

#include <array>
#include <cmath>
#include <cstddef>

namespace ringdown {

inline double equalTemperedHz(double key, double a4Hz = 440) { return a4Hz * std::exp2((key - 69) / 12); }
inline double equalTemperedKey(double hz) { return 69 + 12 * std::log2(hz / 440); }

/// The frequency of every key. An unmapped key has 0 Hz and does not sound.
struct Tuning {
  std::array<double, 128> hz{};

  static Tuning equalTempered(double a4Hz = 440) {
    Tuning tuning;
    for (std::size_t key = 0; key < tuning.hz.size(); ++key) {
      tuning.hz[key] = equalTemperedHz(static_cast<double>(key), a4Hz);
    }
    return tuning;
  }

  bool operator==(const Tuning&) const = default;
};

}  // namespace ringdown

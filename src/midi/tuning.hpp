#pragma once

#include <array>
#include <cmath>
#include <cstddef>

namespace ringdown {

/// The frequency of every key. An unmapped key has 0 Hz and does not sound.
struct Tuning {
  std::array<double, 128> hz{};

  static Tuning equalTempered(double a4Hz = 440) {
    Tuning tuning;
    for (std::size_t key = 0; key < tuning.hz.size(); ++key) {
      tuning.hz[key] = a4Hz * std::exp2((static_cast<double>(key) - 69) / 12);
    }
    return tuning;
  }

  bool operator==(const Tuning&) const = default;
};

}  // namespace ringdown

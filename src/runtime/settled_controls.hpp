#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include "node/kernel.hpp"

namespace ringdown {

/// The first stages of an OpList, each one op, whose results change only with a message or a knob. Once they have
/// settled, they are skipped until the engine knows of a change. Each group of voices keeps their results in its cache.
struct SettledControls {
  struct Result {
    Signal* signal;
    float* buffer;
  };

  std::size_t stages = 0;
  std::vector<const Signal*> outputs;
  std::vector<Result> results;  ///< The outputs that anything else reads.
  std::size_t cacheOffset = 0;

  std::size_t cacheBytes() const { return results.size() * (vectorBytes + sizeof(float)); }

  /// Before running them.
  void wake() const noexcept {
    for (const Result& result : results) result.signal->data = result.buffer;
  }

  /// After running them. Returns whether they have settled.
  bool keep(std::byte* cache) const noexcept {
    if (std::any_of(outputs.begin(), outputs.end(), [](const Signal* each) { return each->moving; })) return false;
    auto* row = reinterpret_cast<float*>(cache + cacheOffset);
    float* residual = row + results.size() * maxLanes;
    for (const Result& result : results) {
      row = std::copy_n(result.buffer, maxLanes, row);
      *residual++ = result.signal->residual;
    }
    return true;
  }

  /// Instead of running them.
  void restore(std::byte* cache) const noexcept {
    auto* row = reinterpret_cast<float*>(cache + cacheOffset);
    const float* residual = row + results.size() * maxLanes;
    for (const Result& result : results) {
      *result.signal = {row, false, *residual++};
      row += maxLanes;
    }
  }
};

}  // namespace ringdown

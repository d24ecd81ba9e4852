#pragma once

#include <cstddef>
#include <vector>

#include "node/kernel.hpp"

namespace ringdown {

constexpr std::size_t wholeVectors(std::size_t bytes) { return (bytes + vectorBytes - 1) / vectorBytes * vectorBytes; }

/// Zeroed memory that any vector can be loaded from. Zeroing also touches every page before the audio thread does.
/// It is never null, since a node with no state still takes a reference to it.
class AlignedBytes {
 public:
  explicit AlignedBytes(std::size_t bytes = 0) : lines_(wholeVectors(bytes == 0 ? 1 : bytes) / vectorBytes) {}

  template <class T = std::byte>
  T* data() {
    return reinterpret_cast<T*>(lines_.data());
  }

 private:
  struct alignas(vectorBytes) Line {
    std::byte bytes[vectorBytes];
  };

  std::vector<Line> lines_;
};

}  // namespace ringdown

#pragma once

#include <cstdlib>

namespace ringdown::test {

/// libFuzzer saves the input that aborts.
inline void require(bool holds) {
  if (!holds) std::abort();
}

}  // namespace ringdown::test

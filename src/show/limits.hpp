// How large a show or a rig may be. docs/shows.md states these.
#pragma once

#include <cstddef>

#include "patch/limits.hpp"

namespace ringdown::limits {

inline constexpr std::size_t songs = 1000;
/// In one song.
inline constexpr std::size_t parts = 16;
/// Of one part, or of `master`.
inline constexpr std::size_t effects = 8;

/// These four count every part and effect of every song.
inline constexpr std::size_t uses = 2000;
inline constexpr std::size_t showNodes = 200'000;
inline constexpr std::size_t showValues = 1'000'000;
inline constexpr std::size_t showMemoryBytes = std::size_t{2} << 30;

/// Of a rig's `knobs`, and apart from them its `params`.
inline constexpr std::size_t controls = 128;

}  // namespace ringdown::limits

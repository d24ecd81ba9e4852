// How large a patch may be. docs/patch-format.md states these.
#pragma once

#include <cstddef>

#include "graph/graph.hpp"

namespace ringdown::limits {

inline constexpr int formatVersion = 1;

/// Of a patch and its module files together.
inline constexpr std::size_t textBytes = std::size_t{8} << 20;
inline constexpr std::size_t jsonValues = 400'000;
inline constexpr std::size_t moduleFiles = 1000;
/// Of its sound files together.
inline constexpr double soundSeconds = 300;

inline constexpr std::size_t jsonDepth = 128;
inline constexpr int expressionDepth = 200;
/// Modules, series and parallels within one another.
inline constexpr int nestingDepth = 100;
inline constexpr std::size_t nameLength = 128;
inline constexpr std::size_t layers = 128;
inline constexpr std::size_t params = 10'000;
/// Leaves room below the largest single-precision number.
inline constexpr double paramMagnitude = 1e30;

/// These three count every use of a module, and every copy that a `count` makes.
inline constexpr std::size_t nodes = 50'000;
inline constexpr std::size_t terms = 500'000;
inline constexpr std::size_t modes = 200'000;

/// Of delay lines and the state of nodes, in every voice.
inline constexpr std::size_t memoryBytes = std::size_t{1} << 30;

/// The most errors in one report, and the most warnings.
inline constexpr std::size_t diagnostics = 50;

}  // namespace ringdown::limits

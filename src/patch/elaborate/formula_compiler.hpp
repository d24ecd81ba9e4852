#pragma once

#include <cstddef>
#include <vector>

#include "graph/graph.hpp"

namespace ringdown {

/// By ValueId: whether only constants, params, the tempo and what is fixed when a note starts go into it.
std::vector<bool> followsKnobsAndNotes(const Graph& graph);

struct LiveCell {
  std::size_t row = 0;
  std::size_t column = 0;
  ValueId value = -1;  ///< Not a constant, and one that followsKnobsAndNotes().
};

/// Adds the sources that the cells read to `variables`.
Formulas compileFormulas(const Graph& graph, const std::vector<LiveCell>& cells, std::vector<ValueId>& variables);

}  // namespace ringdown

// The order in which a graph is computed, with expressions fused, chains gathered and loops found.
#pragma once

#include <array>
#include <vector>

#include "graph/graph.hpp"

namespace ringdown {

struct Step {
  enum class Kind {
    math,
    node,
    read,   ///< The output half of a delay in a loop.
    write,  ///< Its input half, which comes last.
    chain,  ///< Constant sections in series.
    twins,  ///< Two nodes in series with the same controls.
  };

  Kind kind = Kind::math;
  MathOp op{};
  std::vector<NodeId> nodes;
  std::vector<ValueId> inputs;
  std::vector<ValueId> outputs;  ///< -1 for one that nothing reads.
};

/// One step, or the steps of one loop.
using StepGroup = std::vector<Step>;

struct Region {
  std::vector<StepGroup> stages;
  std::size_t controlStages = 0;  ///< See hoistControls().
  double tailSeconds = 0;         ///< The longest way through its delays.
};

struct Schedule {
  Region before;  ///< Top-level work that does not depend on the voices, which may read it.
  std::vector<Region> layers;
  Region after;  ///< Its tail is that of the whole top level.
};

Schedule makeSchedule(const Graph& graph, const KernelSet& kernels);

/// Whether all of the node's control inputs are constants.
bool hasConstantControls(const Graph& graph, const Node& node);

}  // namespace ringdown

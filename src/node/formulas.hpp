// Expressions that a node works out itself, and only when what they read has changed. As cables, the thousands of
// operations in a list of modes would each run in every block.
#pragma once

#include <cstddef>
#include <vector>

#include "node/math_op.hpp"

namespace ringdown {

struct Formulas {
  /// A register, or else a constant.
  struct Operand {
    int slot = -1;
    float constant = 0;

    bool operator==(const Operand&) const = default;
  };
  struct Step {
    MathOp op{};
    int slot = 0;  ///< Of the result.
    Operand operands[3];

    bool operator==(const Step&) const = default;
  };
  struct Cell {
    std::size_t row = 0;
    std::size_t column = 0;
    int slot = 0;
  };

  int variables = 0;  ///< The node's inputs after the declared ones, which fill the first registers.
  int slots = 0;
  std::vector<Step> steps;
  std::vector<Cell> cells;  ///< Where each result is once all the steps have run.
};

}  // namespace ringdown

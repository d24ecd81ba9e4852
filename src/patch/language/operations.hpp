// Turns the operators and functions of an expression into values of a graph.
#pragma once

#include <span>
#include <string>

#include "patch/language/expression.hpp"

namespace ringdown {

/// The result of a term that is neither a number nor a name.
ValueId applyOperation(Graph& graph, const Term& term, std::span<const ValueId> operands);

/// What is wrong with those of the operands that are constant, or "".
std::string operandProblem(const Graph& graph, const Term& term, std::span<const ValueId> operands);

}  // namespace ringdown

// Parses expressions into postfix terms.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "graph/graph.hpp"
#include "patch/json/report.hpp"

namespace ringdown {

/// What a name in an expression stands for.
struct Reference {
  enum class Kind : std::uint8_t {
    unknown,       ///< Reported already.
    node,          ///< Beside the expression's own node. `index`: which.
    topLevelNode,  ///< Read from a voice.
    moduleInput,
    source,      ///< With its `index`.
    sourceMean,  ///< Of the left and right of `source`.
    pi,
    sampleRate,
  };

  Kind kind = Kind::unknown;
  Source source{};
  int index = 0;
  int port = -1;  ///< Of a node; -1 for its bare name.
};

struct Term {
  enum class Kind : std::uint8_t { number, name, operation, swappedOperation };

  Kind kind = Kind::number;
  MathOp op{};
  std::uint32_t offset = 0;  ///< In the expression's text.
  std::uint32_t length = 0;
  Reference reference;
  double number = 0;
};

struct Expression {
  Spot spot;
  std::string text;         ///< Empty for a JSON number.
  std::vector<Term> terms;  ///< In postfix order; none after an error.

  /// "osc" or "osc.cos".
  std::string_view nameOf(const Term& term) const { return std::string_view(text).substr(term.offset, term.length); }
  /// Its text, or its number.
  std::string written() const;
};

struct ExpressionError {
  std::size_t offset = 0;
  std::string message;
};

struct ParsedExpression {
  std::vector<Term> terms;
  std::optional<ExpressionError> error;
};

/// Leaves the names unresolved.
ParsedExpression parseExpression(std::string_view text);

std::vector<std::string> functionNames();

/// Takes an operation's operands off a stack, in the order that MathOp wants them.
template <typename T>
std::array<T, 3> popOperands(std::vector<T>& stack, const Term& operation, T unused) {
  std::array<T, 3> operands{unused, unused, unused};
  for (auto i = static_cast<std::size_t>(operandCount(operation.op)); i-- > 0; stack.pop_back()) {
    operands[i] = stack.back();
  }
  if (operation.kind == Term::Kind::swappedOperation) std::swap(operands[0], operands[1]);
  return operands;
}

/// The value of text that holds only numbers, `pi`, operators and functions.
std::optional<double> constantValue(std::string_view text, const std::vector<Term>& terms);

}  // namespace ringdown

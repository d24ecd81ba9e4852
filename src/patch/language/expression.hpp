// Parses expressions into postfix terms.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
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
    copyIndex,   ///< Of a repetition. `index`: how many others lie between it and the expression.
    source,      ///< With its `index`.
    sourceMean,  ///< Of the left of `source`, at `index`, and the right after it.
    pi,
    sampleRate,
  };

  Kind kind = Kind::unknown;
  Source source{};
  int index = 0;
  int port = -1;  ///< Of a node; -1 for its bare name.
};

struct Term {
  /// Those after `operation` are spelled out in several MathOps.
  enum class Kind : std::uint8_t {
    number,
    name,
    operation,
    swappedOperation,
    equal,
    unequal,
    round,
    select,
    lookup,
    held
  };

  Kind kind = Kind::number;
  MathOp op{};
  std::uint32_t offset = 0;  ///< In the expression's text.
  std::uint32_t length = 0;  ///< Of a name.
  std::uint32_t operands = 0;
  Reference reference;
  double number = 0;
};

struct Expression {
  Spot spot;
  std::string text;         ///< Empty for a JSON number.
  std::vector<Term> terms;  ///< In postfix order; none after an error.

  /// "osc", "osc.cos" or "voices.kick.left".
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

/// The value of text that holds only numbers, `pi`, operators and functions.
std::optional<double> constantValue(std::string_view text, const std::vector<Term>& terms);

}  // namespace ringdown

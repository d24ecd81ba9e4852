#include "patch/language/expression.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <utility>

#include "base/text.hpp"
#include "patch/json/spelling.hpp"
#include "patch/language/operations.hpp"
#include "patch/language/remedies.hpp"
#include "patch/limits.hpp"

namespace ringdown {
namespace {

struct MathFunction {
  std::string_view name;
  MathOp op{};
  Term::Kind kind = Term::Kind::operation;

  /// Of two arguments at a time, for as many as there are.
  bool folds() const { return op == MathOp::min || op == MathOp::max; }
  bool takesMany() const { return folds() || kind == Term::Kind::select || kind == Term::Kind::lookup; }
  int leastArguments() const {
    return kind == Term::Kind::select ? 2 : kind == Term::Kind::lookup ? 3 : operandCount(op);
  }
};

constexpr std::array<MathFunction, 18> mathFunctions{{
    {"abs", MathOp::abs},
    {"min", MathOp::min},
    {"max", MathOp::max},
    {"clamp", MathOp::clamp},
    {"mix", MathOp::mix},
    {"select", {}, Term::Kind::select},
    {"lookup", {}, Term::Kind::lookup},
    {"held", MathOp::floor, Term::Kind::held},
    {"floor", MathOp::floor},
    {"round", MathOp::floor, Term::Kind::round},
    {"sqrt", MathOp::sqrt},
    {"exp", MathOp::exp},
    {"log", MathOp::log},
    {"sin", MathOp::sin},
    {"cos", MathOp::cos},
    {"tanh", MathOp::tanh},
    {"db", MathOp::db},
    {"mtof", MathOp::mtof},
}};

/// Whether the % that starts `text`, after a number, is meant as "per cent": nothing that it could divide by follows.
bool isPerCent(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(' ', 1), text.size()));
  return text.empty() || text.starts_with("+ ") || text.starts_with("- ") ||
         std::string_view("*/^<>=!),").find(text[0]) != std::string_view::npos;
}

/// Recursive descent. After the first error it reads as if the text had ended, and so unwinds by itself.
class ExpressionParser {
 public:
  explicit ExpressionParser(std::string_view text) : text_(text) {}

  ParsedExpression parse() {
    skipSpace();
    if (rest().find('#') == 1 && !remedyForKeyName(text_).empty()) fail(at_, remedyForKeyName(text_));
    if (rest().empty()) fail(0, "the expression is empty");
    comparison();
    if (!rest().empty()) unexpected();
    if (result_.error) result_.terms.clear();
    return std::move(result_);
  }

 private:
  std::string_view rest() const { return result_.error ? std::string_view() : text_.substr(at_); }

  void fail(std::size_t offset, std::string message) {
    if (!result_.error) result_.error = {offset, std::move(message)};
  }

  void skipSpace() {
    while (at_ < text_.size()) {
      const char c = text_[at_];
      const std::size_t length =
          c == ' ' || c == '\t' || c == '\n' || c == '\r' ? 1 : oddSpaceLength(text_.substr(at_));
      if (length == 0) return;
      at_ += length;
    }
  }

  void advance(std::size_t length) {
    at_ += length;
    skipSpace();
  }

  bool take(char symbol) {
    if (!rest().starts_with(symbol)) return false;
    advance(1);
    return true;
  }

  void emit(Term term, std::size_t offset) {
    if (result_.terms.size() == limits::terms) {
      fail(offset, fmt::format("the expression is over the limit of {} terms", limits::terms));
    }
    term.offset = static_cast<std::uint32_t>(offset);
    if (!result_.error) result_.terms.push_back(term);
  }

  void emit(MathOp op, std::size_t offset, Term::Kind kind = Term::Kind::operation) {
    emit({.kind = kind, .op = op, .operands = static_cast<std::uint32_t>(operandCount(op))}, offset);
  }

  bool atComparison() const {
    return rest().starts_with('<') || rest().starts_with('>') || rest().starts_with("==") || rest().starts_with("!=");
  }

  void comparison() {
    using enum Term::Kind;
    sum();
    if (!atComparison()) return;
    const std::size_t offset = at_;
    const char symbol = text_[offset];
    const bool orEqual = rest().substr(1).starts_with('=');
    advance(orEqual ? 2 : 1);
    sum();
    const Term::Kind order = symbol == '<' ? operation : swappedOperation;
    emit(orEqual ? MathOp::lessEqual : MathOp::less, offset, symbol == '=' ? equal : symbol == '!' ? unequal : order);
    if (atComparison()) fail(at_, "comparisons do not chain: write (a < b) * (b < c)");
  }

  void sum() {
    product();
    for (std::size_t offset = at_; take('+') || take('-'); offset = at_) {
      product();
      emit(text_[offset] == '+' ? MathOp::add : MathOp::subtract, offset);
    }
  }

  void product() {
    signedPower();
    for (std::size_t offset = at_; take('*') || take('/') || take('%'); offset = at_) {
      if (text_.substr(offset).starts_with("**")) fail(offset, "a power is written with ^, not **");
      signedPower();
      const char symbol = text_[offset];
      emit(symbol == '*' ? MathOp::multiply : symbol == '/' ? MathOp::divide : MathOp::remainder, offset);
    }
  }

  /// Every cycle of the grammar passes through here, so this bounds the recursion.
  void signedPower() {
    if (depth_ > limits::expressionDepth) {
      fail(at_, fmt::format("the expression is nested deeper than the limit of {}", limits::expressionDepth));
      return;
    }
    ++depth_;
    std::size_t offset = at_;
    if (take('-') || take('+')) {
      signedPower();
      if (text_[offset] == '-') emit(MathOp::negate, offset);
    } else {
      operand();
      offset = at_;
      if (take('^')) {
        signedPower();
        emit(MathOp::power, offset);
      }
    }
    --depth_;
  }

  void operand() {
    const std::size_t offset = at_;
    if (take('(')) {
      comparison();
      closeBracket(offset);
    } else if (const std::size_t digits = numberLength(rest())) {
      number(digits);
    } else if (const std::size_t letters = nameLength(rest())) {
      name(letters);
    } else if (rest().empty()) {
      fail(at_, "the expression ends where a number or a name should follow");
    } else if (std::string_view("*/%^<>),").find(rest()[0]) != std::string_view::npos) {
      fail(at_, fmt::format("a number or a name is missing before this {}", rest()[0]));
    } else {
      foreignSymbol();
    }
  }

  void closeBracket(std::size_t opening) {
    if (take(')')) return;
    if (rest().empty()) fail(opening, "this ( is never closed");
    if (!rest().empty()) unexpected();
  }

  void number(std::size_t length) {
    const std::size_t offset = at_;
    const double value = numberValue(rest().substr(0, length));
    if (std::isinf(value)) fail(offset, "this number is too large");
    emit({.number = value}, offset);
    advance(length);
    const std::string_view unit = leadingUnit(rest());
    if (unit.empty() || (unit == "%" && !isPerCent(rest()))) return;
    fail(at_, unitAdvice(offset > 0 && text_[offset - 1] == '-' ? -value : value, unit));
  }

  void name(std::size_t length) {
    const std::size_t offset = at_;
    while (!result_.error && rest().substr(length).starts_with('.')) {
      const std::size_t port = nameLength(rest().substr(length + 1));
      if (port == 0) fail(at_ + length, "the name of an output is missing after this dot");
      length += 1 + port;
    }
    advance(length);
    if (rest().starts_with('(')) {
      call(text_.substr(offset, length), offset);
    } else {
      emit({.kind = Term::Kind::name, .length = static_cast<std::uint32_t>(length)}, offset);
    }
  }

  void call(std::string_view written, std::size_t offset) {
    const std::string lower = lowerCase(written);
    const auto* const function = std::find_if(mathFunctions.begin(), mathFunctions.end(),
                                              [&](const MathFunction& candidate) { return candidate.name == lower; });
    if (function == mathFunctions.end()) {
      std::string advice(remedyForFunction(lower));
      if (advice.empty()) {
        const std::string nearest = nearestName(written, functionNames());
        advice =
            nearest.empty() ? "there are " + listed(functionNames(), "and") : "did you mean " + inQuotes(nearest) + "?";
      }
      fail(offset, fmt::format("there is no function {}; {}", inQuotes(written), advice));
      return;
    }
    const bool takesMany = function->takesMany();
    const std::size_t opening = at_;
    advance(1);
    int count = 0;
    std::size_t suspectComma = 0;
    bool hasSpacedComma = false;
    for (bool more = !rest().starts_with(')'); more; more = take(',')) {
      const std::size_t start = at_;
      comparison();
      if (++count > 1 && function->folds()) emit(function->op, offset);
      // Looks for a decimal comma. In min() and max(), only a bare whole number before the comma is suspect.
      const bool isBare = text_.substr(start, at_ - start).find_first_not_of("-0123456789") == std::string_view::npos;
      const bool joinsPoint = function->kind == Term::Kind::lookup && count % 2 == 0;
      if (!digitsAroundComma(at_).empty() && (isBare || !takesMany) && !joinsPoint) suspectComma = at_;
      // A table of numbers may be set close after the argument that picks from it.
      const bool startsTable = count == 1 && takesMany && !function->folds();
      hasSpacedComma = hasSpacedComma || (rest().starts_with(", ") && !startsTable);
    }
    closeBracket(opening);

    const int wanted = function->leastArguments();
    if (const std::string_view digits = digitsAroundComma(suspectComma); count > wanted && !digits.empty()) {
      if (!takesMany) fail(suspectComma, decimalCommaAdvice(digits));
      if (hasSpacedComma) fail(suspectComma, ambiguousCommaAdvice(digits));
    }
    if (takesMany ? count < wanted : count != wanted) {
      fail(offset, fmt::format("{} takes {}{} argument{}, not {}", function->name, takesMany ? "at least " : "", wanted,
                               wanted == 1 ? "" : "s", count));
    }
    if (function->kind == Term::Kind::lookup && count % 2 == 0) {
      fail(offset, "lookup takes a value and then pairs of x and y; its last x has no y");
    }
    if (function->folds()) return;
    emit({.kind = function->kind, .op = function->op, .operands = static_cast<std::uint32_t>(count)}, offset);
  }

  /// The "0,5" around a comma that has a whole number directly on each side, or nothing.
  std::string_view digitsAroundComma(std::size_t comma) const {
    if (result_.error || !text_.substr(comma).starts_with(',')) return {};
    std::size_t start = comma;
    while (start > 0 && isDigit(text_[start - 1])) --start;
    const std::size_t fraction = digitCount(text_.substr(comma + 1));
    const bool isInWord = start > 0 && (isNameCharacter(text_[start - 1]) || text_[start - 1] == '.');
    if (start == comma || fraction == 0 || isInWord) return {};
    return text_.substr(start, comma + 1 + fraction - start);
  }

  /// Explains what stands where an operator or the end should be.
  void unexpected() {
    const char c = rest()[0];
    if (const std::string_view written = digitsAroundComma(at_); !written.empty()) {
      fail(at_, decimalCommaAdvice(written));
    } else if (c == ',') {
      fail(at_, "a comma belongs only between a function's arguments");
    } else if (c == ')') {
      fail(at_, "this ) closes nothing");
    } else if (remedyForOperator(rest()).empty() && (isNameCharacter(c) || c == '(')) {
      fail(at_, "an operator such as * or + is missing here");
    } else {
      foreignSymbol();
    }
  }

  void foreignSymbol() {
    const std::string_view remedy = remedyForOperator(rest());
    fail(at_, remedy.empty() ? strayCharacter(rest()) : std::string(remedy));
  }

  std::string_view text_;
  std::size_t at_ = 0;
  int depth_ = 0;
  ParsedExpression result_;
};

}  // namespace

std::string Expression::written() const {
  return text.empty() && !terms.empty() ? fmt::format("{}", terms[0].number) : text;
}

ParsedExpression parseExpression(std::string_view text) { return ExpressionParser(text).parse(); }

std::vector<std::string> functionNames() { return namesOf(mathFunctions); }

std::optional<double> constantValue(std::string_view text, const std::vector<Term>& terms) {
  Graph graph;
  std::vector<ValueId> stack;
  for (const Term& term : terms) {
    if (term.kind == Term::Kind::number) {
      stack.push_back(graph.constant(term.number));
    } else if (term.kind == Term::Kind::name) {
      if (lowerCase(text.substr(term.offset, term.length)) != "pi") return {};
      stack.push_back(graph.constant(std::numbers::pi));
    } else {
      const auto operands = std::span(stack).last(term.operands);
      if (!operandProblem(graph, term, operands).empty()) return {};
      operands[0] = applyOperation(graph, term, operands);
      stack.resize(stack.size() + 1 - term.operands);
    }
  }
  const std::optional<double> value = stack.empty() ? std::nullopt : graph.constantOf(stack.back());
  return value && std::isfinite(*value) ? value : std::nullopt;
}

}  // namespace ringdown

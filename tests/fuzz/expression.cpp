// Any text must give an error inside it, or terms that reduce to exactly one value, which stays in its range.
#include "patch/language/expression.hpp"

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "graph/checks.hpp"
#include "patch/language/operations.hpp"
#include "require.hpp"

namespace {

/// Every name stands for one param. Wherever in its range that is, each value must lie within its own range.
void checkRanges(const std::vector<ringdown::Term>& terms) {
  using namespace ringdown;
  Graph graph;
  std::vector<ValueId> stack;
  for (const Term& term : terms) {
    const auto operands = std::span(stack).last(term.operands);
    const ValueId value = term.kind == Term::Kind::number ? graph.constant(term.number)
                          : term.kind == Term::Kind::name ? graph.source(Source::param)
                                                          : applyOperation(graph, term, operands);
    stack.resize(stack.size() - term.operands);
    stack.push_back(value);
  }
  const std::vector<Range> ranges = valueRanges(graph, {{-2, 5}});
  for (const double param : {-2.0, -0.3, 0.0, 1.0, 2.5, 5.0}) {
    std::vector<double> results;
    for (const Value& value : graph.values()) {
      const auto operand = [&](std::size_t i) { return value.operands[i] < 0 ? 0 : results[value.operands[i]]; };
      const double result = value.kind == Value::Kind::constant ? value.number
                            : value.kind == Value::Kind::source
                                ? param
                                : evaluate(value.op, operand(0), operand(1), operand(2));
      // Past this, rounding in double precision can outgrow the margin.
      if (std::isnan(result) || std::abs(result) > 1e6) break;
      const Range range = ranges[results.size()];
      test::require(result >= range.min - 1e-6 && result <= range.max + 1e-6);
      results.push_back(result);
    }
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace ringdown;
  const std::string_view text(reinterpret_cast<const char*>(data), size);
  const ParsedExpression parsed = parseExpression(text);
  if (parsed.error) {
    test::require(parsed.error->offset <= size && !parsed.error->message.empty() && parsed.terms.empty());
    return 0;
  }
  int values = 0;
  for (const Term& term : parsed.terms) {
    values -= static_cast<int>(term.operands);
    test::require(values++ >= 0 && term.offset + term.length <= size);
  }
  test::require(values == 1);
  static_cast<void>(constantValue(text, parsed.terms));
  checkRanges(parsed.terms);
  return 0;
}

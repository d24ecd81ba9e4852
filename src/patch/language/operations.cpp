#include "patch/language/operations.hpp"

#include <fmt/format.h>

#include <vector>

namespace ringdown {
namespace {

/// The entries pass through unchanged, so one that is not chosen has no effect, even if it is not finite.
ValueId selectedEntry(Graph& graph, ValueId position, std::span<const ValueId> entries) {
  const auto count = static_cast<double>(entries.size());
  const ValueId chosen = graph.math(MathOp::remainder, graph.math(MathOp::floor, position), graph.constant(count));
  ValueId result = entries[0];
  for (std::size_t entry = 1; entry < entries.size(); ++entry) {
    const ValueId past = graph.math(MathOp::subtract, chosen, graph.constant(static_cast<double>(entry)));
    result = graph.math(MathOp::ifNegative, past, result, entries[entry]);
  }
  return result;
}

/// Each line takes over from its first point on. So the points are met exactly, and the range is that of their ys.
ValueId alongLines(Graph& graph, ValueId x, std::span<const ValueId> points) {
  ValueId result = points[1];
  for (; !points.empty(); points = points.subspan(2)) {
    const ValueId past = graph.math(MathOp::subtract, x, points[0]);
    ValueId line = points[1];
    if (points.size() > 2) {
      const ValueId share = graph.math(MathOp::divide, past, graph.math(MathOp::subtract, points[2], points[0]));
      const ValueId zero = graph.constant(0);
      line = graph.math(MathOp::mix, points[1], points[3], graph.math(MathOp::clamp, share, zero, graph.constant(1)));
    }
    result = graph.math(MathOp::ifNegative, past, result, line);
  }
  return result;
}

/// The engine packs the keys into a few words, so that a patch can watch all of them cheaply.
ValueId isHeld(Graph& graph, ValueId key) {
  const auto with = [&](MathOp op, ValueId a, double b) { return graph.math(op, a, graph.constant(b)); };
  const ValueId whole =
      graph.math(MathOp::floor, graph.math(MathOp::clamp, key, graph.constant(0), graph.constant(127)));
  const ValueId place = with(MathOp::divide, with(MathOp::add, whole, 0.5), keysPerWord);
  std::vector<ValueId> words;
  words.reserve(heldKeyWords);
  for (int word = 0; word < heldKeyWords; ++word) words.push_back(graph.source(Source::heldKeys, topLevel, word));
  const std::optional<double> fixed = graph.constantOf(place);
  const ValueId word = fixed ? words[static_cast<std::size_t>(*fixed)] : selectedEntry(graph, place, words);
  const ValueId shift =
      graph.math(MathOp::exp2, with(MathOp::multiply, with(MathOp::remainder, whole, keysPerWord), -1));
  return with(MathOp::remainder, graph.math(MathOp::floor, graph.math(MathOp::multiply, word, shift)), 2);
}

}  // namespace

ValueId applyOperation(Graph& graph, const Term& term, std::span<const ValueId> operands) {
  const ValueId a = operands[0];
  const ValueId b = operands.size() > 1 ? operands[1] : -1;
  const auto bothWays = [&](MathOp comparison, MathOp joined) {
    const ValueId forwards = graph.math(comparison, a, b);
    return graph.math(joined, forwards, graph.math(comparison, b, a));
  };
  switch (term.kind) {
    case Term::Kind::swappedOperation: return graph.math(term.op, b, a);
    case Term::Kind::equal: return bothWays(MathOp::lessEqual, MathOp::min);
    case Term::Kind::unequal: return bothWays(MathOp::less, MathOp::max);
    case Term::Kind::round: return graph.math(MathOp::floor, graph.math(MathOp::add, a, graph.constant(0.5)));
    case Term::Kind::select: return selectedEntry(graph, a, operands.subspan(1));
    case Term::Kind::lookup: return alongLines(graph, a, operands.subspan(1));
    case Term::Kind::held: return isHeld(graph, a);
    default: return graph.math(term.op, a, b, operands.size() > 2 ? operands[2] : -1);
  }
}

std::string operandProblem(const Graph& graph, const Term& term, std::span<const ValueId> operands) {
  if (term.kind != Term::Kind::lookup) return {};
  double previous = -unbounded;
  for (std::size_t index = 1; index < operands.size(); index += 2) {
    const double x = graph.constantOf(operands[index]).value_or(previous);
    if (x < previous) {
      return fmt::format("the points of lookup must be in order of rising x, but {:.10g} follows {:.10g}", x, previous);
    }
    previous = x;
  }
  return {};
}

}  // namespace ringdown

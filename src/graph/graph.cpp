#include "graph/graph.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

namespace ringdown {

std::size_t Graph::Hash::operator()(const Value& value) const {
  auto hash = std::bit_cast<std::uint64_t>(value.number);
  for (const int part :
       {static_cast<int>(value.kind), static_cast<int>(value.source), static_cast<int>(value.op), value.layer,
        value.index, value.node, value.operands[0], value.operands[1], value.operands[2]}) {
    hash = (std::rotl(hash, 23) ^ static_cast<std::uint32_t>(part)) * 0x9E3779B97F4A7C15U;
  }
  return hash;
}

ValueId Graph::intern(const Value& value) {
  const auto [entry, isNew] = ids_.try_emplace(value, static_cast<ValueId>(values_.size()));
  if (isNew) values_.push_back(value);
  return entry->second;
}

ValueId Graph::constant(double number) { return intern({.number = number == 0 ? 0 : number}); }

ValueId Graph::source(Source source, int layer, int index) {
  return intern({.kind = Value::Kind::source, .source = source, .layer = layer, .index = index});
}

ValueId Graph::port(NodeId node, int index) {
  return intern({.kind = Value::Kind::port, .layer = nodes[node].layer, .index = index, .node = node});
}

std::optional<double> Graph::constantOf(ValueId id) const {
  return id >= 0 && values_[id].kind == Value::Kind::constant ? std::optional(values_[id].number) : std::nullopt;
}

ValueId Graph::mean(ValueId a, ValueId b) {
  return a == b ? a : math(MathOp::multiply, math(MathOp::add, a, b), constant(0.5));
}

std::optional<ValueId> Graph::simplified(MathOp op, ValueId a, ValueId b, ValueId c) {
  const auto left = constantOf(a);
  const auto right = constantOf(b);
  if (left && (b < 0 || right) && (c < 0 || constantOf(c))) {
    return constant(evaluate(op, *left, right.value_or(0), constantOf(c).value_or(0)));
  }
  switch (op) {
    case MathOp::add:
      if (left == 0.0) return b;
      [[fallthrough]];
    case MathOp::subtract:
      if (right == 0.0) return a;
      break;
    case MathOp::multiply:
      if (left == 1.0) return b;
      if (right == 1.0) return a;
      break;
    case MathOp::divide:
      // Only a power of two, as floor(x / 3) must not turn into floor(x * 0.33333).
      if (int exponent = 0; right && std::abs(std::frexp(*right, &exponent)) == 0.5 && std::abs(exponent) < 100) {
        return math(MathOp::multiply, a, constant(1 / *right));
      }
      break;
    case MathOp::power:
      if (left > 0.0) return math(MathOp::exp2, math(MathOp::multiply, b, constant(std::log2(*left))));
      if (right == 1.0) return a;
      if (right == 2.0) return math(MathOp::multiply, a, a);
      if (right > 2.0 && right <= 16.0 && right == std::floor(*right)) {
        const double half = std::floor(*right / 2);
        const ValueId lower = math(op, a, constant(half));
        return math(MathOp::multiply, lower, math(op, a, constant(*right - half)));
      }
      break;
    case MathOp::mix:
      if (a == b) return a;
      break;
    case MathOp::ifNegative:
      if (left || b == c) return left < 0.0 ? b : c;
      break;
    default: break;
  }
  return {};
}

ValueId Graph::math(MathOp op, ValueId a, ValueId b, ValueId c) {
  if (const auto simpler = simplified(op, a, b, c)) return *simpler;
  Value value{.kind = Value::Kind::math, .op = op, .operands = {a, b, c}};
  for (int i = 0; i < operandCount(op); ++i) value.layer = std::max(value.layer, values_[value.operands[i]].layer);
  return intern(value);
}

}  // namespace ringdown

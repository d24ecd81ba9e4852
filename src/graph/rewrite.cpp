#include "graph/rewrite.hpp"

#include "graph/dependencies.hpp"

namespace ringdown {

std::vector<ValueId> copyValues(const Graph& from, Graph& to, const std::vector<NodeId>& nodes,
                                const std::function<ValueId(const Value&)>& translate) {
  const Dependencies edges(from);
  std::vector<bool> needed(edges.size());
  for (const std::vector<int>& component : edges.components(rootsOf(from))) {
    for (const int vertex : component) needed[vertex] = true;
  }
  std::vector<ValueId> ids(from.values().size(), -1);
  for (ValueId id = 0; id < static_cast<ValueId>(ids.size()); ++id) {
    if (!needed[id]) continue;
    const Value& value = from[id];
    const auto operand = [&](int i) { return i < operandCount(value.op) ? ids[value.operands[i]] : -1; };
    switch (value.kind) {
      case Value::Kind::constant: ids[id] = to.constant(value.number); break;
      case Value::Kind::source: ids[id] = translate(value); break;
      case Value::Kind::math: ids[id] = to.math(value.op, operand(0), operand(1), operand(2)); break;
      case Value::Kind::port: ids[id] = to.port(nodes[value.node], value.index); break;
    }
  }
  return ids;
}

}  // namespace ringdown

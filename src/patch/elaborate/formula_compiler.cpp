#include "patch/elaborate/formula_compiler.hpp"

#include <map>

namespace ringdown {
namespace {

/// How often each value that is not constant is read on the way to the cells, in the order of the graph.
std::map<ValueId, int> readsTowards(const Graph& graph, const std::vector<LiveCell>& cells) {
  std::map<ValueId, int> reads;
  std::vector<ValueId> pending;
  pending.reserve(cells.size());
  for (const LiveCell& cell : cells) pending.push_back(cell.value);
  while (!pending.empty()) {
    const ValueId id = pending.back();
    pending.pop_back();
    if (id < 0 || graph.constantOf(id) || reads[id]++ > 0) continue;
    pending.insert(pending.end(), graph[id].operands.begin(), graph[id].operands.end());
  }
  return reads;
}

}  // namespace

std::vector<bool> followsKnobsAndNotes(const Graph& graph) {
  using enum Source;
  std::vector<bool> follows;
  for (const Value& value : graph.values()) {
    bool found = value.kind == Value::Kind::constant || value.kind == Value::Kind::math;
    for (const ValueId operand : value.operands)
      found = found && (operand < 0 || follows[static_cast<std::size_t>(operand)]);
    for (const Source source :
         {param, controller, heldKeys, tempoBpm, tempoBeat, noteKey, noteStrikeVelocity, noteRandom}) {
      found = found || (value.kind == Value::Kind::source && value.source == source);
    }
    follows.push_back(found);
  }
  return follows;
}

Formulas compileFormulas(const Graph& graph, const std::vector<LiveCell>& cells, std::vector<ValueId>& variables) {
  Formulas formulas;
  std::map<ValueId, int> readsLeft = readsTowards(graph, cells);
  std::map<ValueId, int> slots;
  for (const auto& entry : readsLeft) {
    if (graph[entry.first].kind != Value::Kind::source) continue;
    variables.push_back(entry.first);
    slots[entry.first] = formulas.slots++;
  }
  formulas.variables = formulas.slots;

  // A register is used again after its last reader, except a variable's, which shows whether that has changed.
  std::vector<int> free;
  for (const auto& entry : readsLeft) {
    const Value& value = graph[entry.first];
    if (value.kind != Value::Kind::math) continue;
    Formulas::Step& step = formulas.steps.emplace_back(Formulas::Step{value.op});
    for (std::size_t i = 0; i < static_cast<std::size_t>(operandCount(value.op)); ++i) {
      const ValueId operand = value.operands[i];
      if (const std::optional<double> constant = graph.constantOf(operand)) {
        step.operands[i].constant = static_cast<float>(*constant);
        continue;
      }
      const int slot = step.operands[i].slot = slots.at(operand);
      if (--readsLeft.at(operand) == 0 && slot >= formulas.variables) free.push_back(slot);
    }
    if (free.empty()) free.push_back(formulas.slots++);
    step.slot = slots[entry.first] = free.back();
    free.pop_back();
  }
  for (const LiveCell& cell : cells) formulas.cells.push_back({cell.row, cell.column, slots.at(cell.value)});
  return formulas;
}

}  // namespace ringdown

#include "patch/elaborate/wiring.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <utility>

#include "patch/language/names.hpp"
#include "patch/language/operations.hpp"
#include "patch/limits.hpp"

namespace ringdown {

std::string loopMessage(const std::vector<std::string>& names) {
  return fmt::format("the loop through {} has no delay in it; add a unit_delay", listed(names, "and"));
}

WireId Wiring::add(Wire wire) {
  wires_.push_back(std::move(wire));
  return wires_.size() - 1;
}

const Scope& Wiring::scopeOfCopy(const Scope& outer, const std::optional<Repetition>& repetition, std::size_t copy) {
  if (!repetition) return outer;
  return addScope({.layer = outer.layer,
                   .prefix = outer.prefix,
                   .blamed = outer.blamed,
                   .outer = &outer,
                   .repetition = &*repetition,
                   .copy = copy});
}

WireId Wiring::fixed(ValueId value) { return add({.values = {value, value}}); }

WireId Wiring::expression(const Expression& expression, const Scope& scope) {
  const bool mentionsTrigger = std::any_of(expression.terms.begin(), expression.terms.end(), [](const Term& term) {
    return term.reference.source == Source::noteTrigger;
  });
  return add(
      {.kind = Wire::Kind::expression, .mentionsTrigger = mentionsTrigger, .expression = &expression, .scope = &scope});
}

WireId Wiring::sum(std::vector<WireId> parts) { return add({.kind = Wire::Kind::sum, .parts = std::move(parts)}); }

WireId Wiring::mean(WireId left, WireId right) { return add({.kind = Wire::Kind::mean, .parts = {left, right}}); }

void Wiring::label(WireId wire, const std::string& name) {
  if (wires_[wire].kind != Wire::Kind::fixed && wires_[wire].label.empty()) wires_[wire].label = name;
}

std::optional<Wiring::Need> Wiring::needOf(Need user, std::size_t part) const {
  const Wire& wire = wires_[user.wire];
  if (wire.kind != Wire::Kind::expression) return Need{wire.parts[part], Velocity::ramped};
  const Reference& reference = wire.expression->terms[part].reference;
  const auto index = static_cast<std::size_t>(reference.index);
  const Scope& scope = wire.scope->ofBody();
  if (reference.kind == Reference::Kind::moduleInput) return Need{scope.inputs[index], velocityWithin(user)};
  if (reference.kind != Reference::Kind::node && reference.kind != Reference::Kind::topLevelNode) return {};
  const Outlets& node = (reference.kind == Reference::Kind::node ? scope : scopes_.front()).nodes[index];
  return Need{reference.port < 0 ? node.bare : node.ports[static_cast<std::size_t>(reference.port)], Velocity::ramped};
}

// Depth first, without recursion: a long chain of pass-through modules would overflow the call stack.
ValueId Wiring::value(WireId wire, Velocity velocity) {
  const Need wanted{wire, velocity};
  if (slot(wanted) != pending) return slot(wanted);
  std::vector<Visit> path{{wanted}};
  slot(wanted) = underWay;
  while (!path.empty()) {
    Visit& visit = path.back();
    const Wire& current = wires_[visit.need.wire];
    if (visit.next == (current.expression != nullptr ? current.expression->terms.size() : current.parts.size())) {
      slot(visit.need) = compute(visit.need);
      path.pop_back();
    } else if (const auto need = needOf(visit.need, visit.next++)) {
      if (slot(*need) == underWay) reportLoop(path, need->wire);
      if (slot(*need) != pending) continue;
      slot(*need) = underWay;
      path.push_back({*need});
    }
  }
  return slot(wanted);
}

void Wiring::evaluateAll() {
  for (WireId wire = 0; wire < wires_.size(); ++wire) {
    const std::array<ValueId, 2>& values = wires_[wire].values;
    if (values[0] == pending && values[1] == pending) value(wire);
  }
}

void Wiring::reportLoop(const std::vector<Visit>& path, WireId start) {
  if (++loopsReported_ > limits::diagnostics) return;
  std::vector<std::string> names;
  const Wire* blamed = nullptr;
  for (auto visit = path.rbegin(); visit != path.rend(); ++visit) {
    const Wire& wire = wires_[visit->need.wire];
    if (!wire.label.empty() && (names.empty() || names.back() != wire.label)) names.push_back(wire.label);
    // The outermost expression is the one that closes the loop.
    if (wire.scope != nullptr && (blamed == nullptr || wire.scope->prefix.size() < blamed->scope->prefix.size())) {
      blamed = &wire;
    }
    if (visit->need.wire == start) break;
  }
  if (names.size() > 1 && names.front() == names.back()) names.pop_back();
  if (blamed == nullptr || !blamedForLoops_.insert(blamed).second) return;
  report(Severity::error, *blamed->scope, blamed->expression->spot, loopMessage(names));
}

ValueId Wiring::known(Need need) { return slot(need) >= 0 ? slot(need) : graph_.source(unknownSource); }

ValueId Wiring::compute(Need need) {
  const Wire& wire = wires_[need.wire];
  if (wire.kind == Wire::Kind::expression) return computeExpression(need);
  const auto part = [&](std::size_t index) { return known({wire.parts[index], Velocity::ramped}); };
  if (wire.kind == Wire::Kind::mean) {
    const ValueId left = part(0);
    return graph_.mean(left, part(1));
  }
  ValueId total = wire.parts.empty() ? graph_.constant(0) : part(0);
  for (std::size_t index = 1; index < wire.parts.size(); ++index) total = graph_.math(MathOp::add, total, part(index));
  return total;
}

ValueId Wiring::computeExpression(Need need) {
  const std::vector<Term>& terms = wires_[need.wire].expression->terms;
  std::vector<ValueId> stack;
  for (std::size_t part = 0; part < terms.size(); ++part) {
    const Term& term = terms[part];
    if (term.kind == Term::Kind::number) {
      stack.push_back(graph_.constant(term.number));
    } else if (term.kind == Term::Kind::name) {
      stack.push_back(computeName(need, part));
    } else {
      const auto operands = std::span(stack).last(term.operands);
      const std::string problem = operandProblem(graph_, term, operands);
      if (!problem.empty()) reportTerm(need.wire, term, problem);
      operands[0] = problem.empty() ? applyOperation(graph_, term, operands) : graph_.source(unknownSource);
      stack.resize(stack.size() + 1 - term.operands);
    }
    // Signals are single precision, where anything larger is infinite.
    const double constant = graph_.constantOf(stack.back()).value_or(0);
    if (std::abs(constant) <= std::numeric_limits<float>::max()) continue;
    reportTerm(need.wire, term,
               std::isfinite(constant) ? fmt::format("{:g} is too large for a signal", constant)
                                       : "the result of this is not a finite number");
    stack.back() = graph_.source(unknownSource);
  }
  return stack.empty() ? graph_.source(unknownSource) : stack.back();
}

ValueId Wiring::computeName(Need need, std::size_t part) {
  const Wire& wire = wires_[need.wire];
  const Term& term = wire.expression->terms[part];
  const Reference& reference = term.reference;
  if (reference.kind == Reference::Kind::copyIndex) {
    const Scope* scope = wire.scope;
    for (int between = 0; between < reference.index; ++between) scope = scope->outer;
    return graph_.constant(static_cast<double>(scope->copy));
  }
  const int layer = wire.scope->layer;
  if (layer == topLevel && isPerNote(reference.source)) {
    reportTerm(need.wire, term, inQuotes(wire.expression->nameOf(term)) + " exists only inside \"voice\"");
    return graph_.source(unknownSource);
  }
  const std::optional<Need> other = needOf(need, part);
  const ValueId value = other ? known(*other) : builtIn(reference, layer, velocityWithin(need));
  if (layer != topLevel && (reference.kind == Reference::Kind::topLevelNode || reference.source == Source::voices)) {
    crossings_.push_back({value, need.wire, &term});
  }
  return value;
}

ValueId Wiring::builtIn(const Reference& reference, int layer, Velocity velocity) {
  if (reference.kind == Reference::Kind::pi) return graph_.constant(std::numbers::pi);
  if (reference.kind == Reference::Kind::sampleRate) return graph_.constant(sampleRate_);
  if (reference.kind == Reference::Kind::unknown) return graph_.source(unknownSource);
  const Source source = reference.source;
  if (reference.kind == Reference::Kind::sourceMean) {
    const ValueId left = graph_.source(source, topLevel, reference.index);
    return graph_.mean(left, graph_.source(source, topLevel, reference.index + 1));
  }
  if (source == Source::noteVelocity && velocity == Velocity::struck)
    return graph_.source(Source::noteStrikeVelocity, layer);
  const bool isShared = source <= Source::tempoRunning;
  return graph_.source(source, isShared ? topLevel : layer, reference.index);
}

std::vector<bool> Wiring::unknownValues() const {
  std::vector<bool> unknown;
  for (const Value& value : graph_.values()) {
    const auto isUnknown = [&](ValueId operand) { return operand >= 0 && unknown[static_cast<std::size_t>(operand)]; };
    unknown.push_back((value.kind == Value::Kind::source && value.source == unknownSource) ||
                      std::any_of(value.operands.begin(), value.operands.end(), isUnknown));
  }
  return unknown;
}

void Wiring::report(Severity severity, const Scope& scope, Spot spot, const std::string& message) {
  const std::string_view use = std::string_view(scope.prefix).substr(0, scope.prefix.size() - 1);
  if (scope.blamed != nullptr) {
    report_.add(severity, scope.blamed->spot, fmt::format("inside this {}: {}", scope.blamed->typeName, message));
  } else {
    std::string context = use.empty() ? "" : fmt::format(" (in {})", inQuotes(use));
    for (const Scope* list = &scope; list->outer != nullptr; list = list->outer) {
      const std::string& index = list->repetition->index;
      if (!index.empty()) context += fmt::format(" (where {} is {})", index, list->copy);
    }
    report_.add(severity, spot, message, context);
  }
}

void Wiring::reportValue(WireId wire, const std::string& message) {
  const Wire* origin = &wires_[wire];
  for (int hop = 0; hop < limits::nestingDepth; ++hop) {
    const std::vector<Term>& terms = origin->expression->terms;
    if (terms.size() != 1 || terms[0].reference.kind != Reference::Kind::moduleInput) break;
    const Wire& outer = wires_[origin->scope->ofBody().inputs[static_cast<std::size_t>(terms[0].reference.index)]];
    if (outer.expression == nullptr) break;
    origin = &outer;
  }
  report(Severity::error, *origin->scope, origin->expression->spot, message);
}

void Wiring::reportTerm(WireId wire, const Term& term, const std::string& message) {
  const Expression& expression = *wires_[wire].expression;
  const Spot spot = expression.text.empty() ? expression.spot : report_.within(expression.spot, term.offset);
  report(Severity::error, *wires_[wire].scope, spot, message);
}

}  // namespace ringdown

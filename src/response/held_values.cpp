#include "response/held_values.hpp"

#include <algorithm>
#include <cmath>

#include "midi/channels.hpp"
#include "response/linearize.hpp"
#include "response/signal_names.hpp"

namespace ringdown {
namespace {

std::optional<std::size_t> restingInputOf(const Node& node) {
  if (node.setup.restingInput >= 0) return node.setup.restingInput;
  return node.type->inputWith(Meaning::restingLevel);
}

}  // namespace

HeldValues::HeldValues(const Patch& patch, const OperatingPoint& point)
    : patch_(patch), point_(point), values_(patch.graph.values().size()), started_(values_.size()) {
  for (const auto& [name, value] : point.held) {
    for (const ValueId id : findSignal(patch, name, point).sides) values_[id] = value;
  }
}

double HeldValues::operator()(ValueId id) {
  // Without recursion, as a chain may be thousands of nodes long. A value met again inside its own loop counts as 0.
  for (std::vector<ValueId> pending{id}; !pending.empty();) {
    const ValueId next = pending.back();
    const Value& value = patch_.graph[next];
    if (!values_[next] && !started_[next]) {
      started_[next] = true;
      for (const ValueId needed : neededBy(value)) {
        if (!started_[needed]) pending.push_back(needed);
      }
      continue;
    }
    pending.pop_back();
    if (values_[next]) continue;
    const auto operand = [&](int i) { return i < operandCount(value.op) ? known(value.operands[i]) : 0; };
    switch (value.kind) {
      case Value::Kind::constant: values_[next] = value.number; break;
      case Value::Kind::source: values_[next] = sourceValue(value); break;
      case Value::Kind::math: values_[next] = evaluate(value.op, operand(0), operand(1), operand(2)); break;
      case Value::Kind::port: values_[next] = portValue(value); break;
    }
  }
  return known(id);
}

std::vector<double> HeldValues::inputsOf(const Node& node) {
  for (std::size_t i = 0; i < node.inputs.size(); ++i) {
    if (node.type->input(i).role != InputSpec::Role::audio) (*this)(node.inputs[i]);
  }
  return knownInputsOf(node);
}

std::vector<double> HeldValues::knownInputsOf(const Node& node) const {
  std::vector<double> inputs(node.inputs.size());
  for (std::size_t i = 0; i < inputs.size(); ++i) {
    const InputSpec& spec = node.type->input(i);
    const double value = known(node.inputs[i]);
    if (spec.role != InputSpec::Role::audio)
      inputs[i] = std::clamp(std::isnan(value) ? 0 : value, spec.range.min, spec.range.max);
  }
  return inputs;
}

std::vector<ValueId> HeldValues::neededBy(const Value& value) const {
  if (value.kind == Value::Kind::math) return {value.operands.begin(), value.operands.begin() + operandCount(value.op)};
  if (value.kind != Value::Kind::port) return {};
  const Node& node = patch_.graph.nodes[value.node];
  if (const auto input = restingInputOf(node)) return {node.inputs[*input]};
  return node.type->linearForm != nullptr ? node.inputs : std::vector<ValueId>();
}

double HeldValues::sourceValue(const Value& value) {
  const double transpose = value.layer == topLevel ? 0 : patch_.layers[value.layer].transpose;
  const int key = std::clamp(point_.key + static_cast<int>(transpose), 0, 127);
  switch (value.source) {
    case Source::param: return point_.params.empty() ? patch_.params[value.index].value : point_.params.at(value.index);
    case Source::noteFreq: return patch_.tuning.hz[key] * std::exp2((transpose - std::trunc(transpose)) / 12);
    case Source::tempoBpm: return patch_.tempoBpm.value_or(defaultTempoBpm);
    case Source::tempoBeat: return 60 / patch_.tempoBpm.value_or(defaultTempoBpm);
    case Source::noteKey: return key;
    case Source::noteVelocity:
    case Source::noteStrikeVelocity: return point_.velocity / 127.0;
    case Source::tempoRunning:
    case Source::noteGate:
    case Source::noteDown: return 1;
    case Source::controller: return cc::startingValue(value.index);
    case Source::noteRandom: return stopped_["note.random"] = 0.5;
    case Source::noteAge: return stopped_["note.age"] = 0;
    case Source::noteTrigger: return stopped_["note.trigger"] = 0;
    case Source::input: return stopped_["input"] = 0;
    case Source::voices: return stopped_["voices"] = 0;
    default: return 0;
  }
}

double HeldValues::portValue(const Value& value) {
  const Node& node = patch_.graph.nodes[value.node];
  const NodeType& type = *node.type;
  const OutputSpec& output = type.outputs[value.index];
  const std::string name =
      value.index == 0 && !type.isStereo() ? node.name : node.name + "." + std::string(output.name);
  if (const auto input = restingInputOf(node)) return stopped_[name] = known(node.inputs[*input]);

  const LinearForm form = type.linearForm != nullptr ? type.linearForm(knownInputsOf(node), node.setup) : LinearForm();
  if (form.edges.empty()) {
    const double middle = (output.range.min + output.range.max) / 2;
    return stopped_[name] = std::isfinite(middle) ? middle : 0;
  }
  Network network;
  const int unit = network.addVertex();
  const std::vector<int> outputs = addLinearForm(network, form, type.outputs.size(), -1, [&](int input) {
    const int vertex = network.addVertex();
    network.addGain(unit, vertex, known(node.inputs[input]));
    return vertex;
  });
  const std::vector<SeriesPart> parts = seriesPartsBetween(network, unit, outputs[value.index]);
  Sloped level{parts.empty() ? 0 : 1};
  for (const SeriesPart& part : parts) level = level * part.responseAt(PlanePoint::atAngle(0));
  const double settled = level.plain().real();
  if (std::isfinite(settled)) return settled;
  return stopped_[name] = 0;
}

}  // namespace ringdown

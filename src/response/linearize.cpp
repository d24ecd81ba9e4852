#include "response/linearize.hpp"

#include <fmt/format.h>

#include <array>
#include <cmath>
#include <optional>

namespace ringdown {
namespace {

std::string describeNode(const Node& node) { return fmt::format("\"{}\" ({})", node.name, node.type->name); }

std::string_view describeOperation(MathOp op) {
  switch (op) {
    case MathOp::abs: return "abs()";
    case MathOp::floor: return "floor() or round()";
    case MathOp::remainder: return "a remainder (%)";
    case MathOp::ifNegative: return "select() or lookup() with the signal as its first argument";
    case MathOp::sqrt: return "sqrt()";
    case MathOp::exp: return "exp()";
    case MathOp::log: return "log()";
    case MathOp::sin: return "sin()";
    case MathOp::cos: return "cos()";
    case MathOp::tanh: return "tanh()";
    case MathOp::db: return "db()";
    case MathOp::mtof: return "mtof()";
    case MathOp::min: return "min()";
    case MathOp::max: return "max()";
    case MathOp::clamp: return "clamp()";
    case MathOp::mix: return "mix() with the signal as its amount";
    case MathOp::divide: return "a division by the signal";
    case MathOp::exp2:
    case MathOp::power: return "a power (^)";
    case MathOp::less:
    case MathOp::lessEqual: return "a comparison";
    default: return "a product of the signal with itself";
  }
}

/// Whether the operation is linear in the operands that carry the signal, while the others hold still.
bool isLinearIn(MathOp op, const std::array<bool, 3>& carries) {
  switch (op) {
    case MathOp::negate:
    case MathOp::add:
    case MathOp::subtract: return true;
    case MathOp::multiply: return !carries[0] || !carries[1];
    case MathOp::divide: return !carries[1];
    case MathOp::mix: return !carries[2];
    case MathOp::ifNegative: return !carries[0];
    default: return false;
  }
}

}  // namespace

std::vector<int> addLinearForm(Network& network, const LinearForm& form, std::size_t outputCount, NodeId node,
                               const std::function<int(int)>& inputVertex) {
  std::vector<int> outputs(outputCount);
  for (int& vertex : outputs) vertex = network.addVertex();
  std::map<std::pair<LinearForm::Vertex::Kind, int>, int> others;
  const auto vertexOf = [&](const LinearForm::Vertex& vertex) {
    if (vertex.kind == LinearForm::Vertex::Kind::output) return outputs[vertex.index];
    const auto [entry, isNew] = others.try_emplace({vertex.kind, vertex.index});
    if (isNew)
      entry->second = vertex.kind == LinearForm::Vertex::Kind::input ? inputVertex(vertex.index) : network.addVertex();
    return entry->second;
  };
  for (const LinearForm::Edge& edge : form.edges) {
    if (const int from = vertexOf(edge.from); from >= 0) network.addLink(from, vertexOf(edge.to), edge.transfer, node);
  }
  return outputs;
}

bool isUnfedInput(const Graph& graph, const Node& node, std::size_t input) {
  const InputSpec& spec = node.type->input(input);
  return spec.role == InputSpec::Role::audio && (input == 0 || !spec.sameAs.empty()) &&
         graph.constantOf(node.inputs[input]).has_value();
}

int Linearizer::request(const Pending& wanted) {
  const auto [entry, isNew] = vertices_.try_emplace(wanted.value);
  if (isNew) {
    entry->second = network_.addVertex();
    if (carries_(wanted.value)) pending_.push_back(wanted);
  }
  return entry->second;
}

int Linearizer::vertexOf(ValueId value) {
  const int result = request({value, -1, 0});
  while (!pending_.empty()) {
    const Pending next = pending_.back();
    pending_.pop_back();
    const Value& expanded = graph_[next.value];
    const int vertex = vertices_.at(next.value);
    if (expanded.kind == Value::Kind::math) {
      addMath(next);
    } else if (expanded.kind == Value::Kind::port) {
      network_.addGain(outputsOf(expanded.node)[expanded.index], vertex, 1);
    } else if (expanded.kind == Value::Kind::source && expanded.source == Source::voices) {
      for (const int layer : soundingLayers_) {
        if (!busCarries(expanded.index, layer)) continue;
        network_.addGain(request({graph_.layerOutputs[layer][expanded.index % 2], -1, 0}), vertex, 1);
      }
    }
  }
  return result;
}

void Linearizer::addMath(const Pending& pending) {
  const Value& value = graph_[pending.value];
  const int count = operandCount(value.op);
  std::array<bool, 3> carries{};
  for (int i = 0; i < count; ++i) carries[i] = carries_(value.operands[i]);
  if (!isLinearIn(value.op, carries)) refuse(pending);

  for (int i = 0; i < count; ++i) {
    if (!carries[i]) continue;
    // The gain is the result for a unit signal, with whatever is only added left at zero.
    std::array<double, 3> operands{};
    operands[i] = 1;
    if (value.op == MathOp::multiply || value.op == MathOp::divide) operands[1 - i] = held_(value.operands[1 - i]);
    if (value.op == MathOp::mix) operands[2] = held_(value.operands[2]);
    if (value.op == MathOp::ifNegative) operands[0] = held_(value.operands[0]);
    const double gain = evaluate(value.op, operands[0], operands[1], operands[2]);
    if (!std::isfinite(gain)) throw NotLinear("a gain on the way is not finite at these settings");
    if (gain == 0) continue;
    const int from = request({value.operands[i], pending.reader, pending.input});
    network_.addGain(from, vertices_.at(pending.value), gain);
  }
}

const std::vector<int>& Linearizer::outputsOf(NodeId id) {
  if (const auto known = outputs_.find(id); known != outputs_.end()) return known->second;
  const Node& node = graph_.nodes[id];
  const NodeType& type = *node.type;
  const std::string place = toString({.place = node.place, .message = describeNode(node)});
  if (type.linearForm == nullptr) throw NotLinear(place + " is not linear");
  for (std::size_t i = 0; i < node.inputs.size(); ++i) {
    if (type.input(i).role != InputSpec::Role::audio && carries_(node.inputs[i])) {
      throw NotLinear(fmt::format("{} is not linear, since the signal moves its \"{}\"", place, type.input(i).name));
    }
  }
  const LinearForm form = type.linearForm(held_.inputsOf(node), node.setup);
  if (form.edges.empty()) throw NotLinear(place + " is not linear at these settings");
  const auto fed = fed_.find(id);
  return outputs_[id] = addLinearForm(network_, form, type.outputs.size(), id, [&](int input) {
           if (fed != fed_.end() && isUnfedInput(graph_, node, input)) return fed->second;
           return carries_(node.inputs[input]) ? request({node.inputs[input], id, input}) : -1;
         });
}

void Linearizer::refuse(const Pending& pending) const {
  const std::string_view operation = describeOperation(graph_[pending.value].op);
  if (pending.reader < 0) throw NotLinear(fmt::format("{} in \"out\" is not linear", operation));
  const Node& node = graph_.nodes[pending.reader];
  throw NotLinear(toString({.place = node.place,
                            .message = fmt::format("{} in the \"{}\" of {} is not linear", operation,
                                                   node.type->input(pending.input).name, describeNode(node))}));
}

}  // namespace ringdown

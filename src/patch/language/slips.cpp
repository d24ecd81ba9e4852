#include "patch/language/slips.hpp"

#include <fmt/format.h>

#include <set>

#include "graph/ranges.hpp"

namespace ringdown {
namespace {

bool isSource(const Term& term, Source source) {
  return term.reference.kind == Reference::Kind::source && term.reference.source == source;
}

bool isComparison(const Term& term) {
  return term.operands == 2 && (term.op == MathOp::less || term.op == MathOp::lessEqual);
}

/// Calls `visit` for the node and all that it holds.
template <class Visit>
void forEachNode(const std::vector<NodeDescription>& nodes, const Visit& visit) {
  for (const NodeDescription& node : nodes) {
    visit(node);
    forEachNode(node.children, visit);
  }
}

template <class Visit>
void forEachExpression(const Body& body, const Visit& visit) {
  for (const NamedExpression& output : body.outputs) visit(output.expression);
  forEachNode(body.nodes, [&](const NodeDescription& node) {
    for (const GivenInput& input : node.inputs) visit(input.expression);
    for (const GivenSetting& setting : node.settings) {
      for (const GivenSetting::Formula& formula : setting.formulas) visit(formula.expression);
    }
  });
}

class SlipFinder {
 public:
  SlipFinder(const Description& description, Report& report) : description_(description), report_(report) {}

  void findAll() {
    std::vector<const Body*> bodies{&description_.top};
    for (const Body& voice : description_.voices) bodies.push_back(&voice);
    for (const Module& module : description_.modules) {
      if (!module.isLibrary) bodies.push_back(&module.body);
    }
    for (const Body* body : bodies) {
      forEachExpression(*body, [&](const Expression& expression) { checkExpression(*body, expression); });
    }
    for (const std::vector<Readout>& readouts : description_.readouts) {
      for (const Readout& readout : readouts) checkExpression(description_.top, readout.expression);
    }
    for (const Body* body : bodies) {
      forEachNode(body->nodes, [&](const NodeDescription& node) { checkNode(*body, node); });
    }
  }

 private:
  const NodeDescription* nodeOf(const Body& body, const Reference& reference) const {
    const auto index = static_cast<std::size_t>(reference.index);
    if (reference.kind == Reference::Kind::node) return &body.nodes[index];
    return reference.kind == Reference::Kind::topLevelNode ? &description_.top.nodes[index] : nullptr;
  }

  void checkExpression(const Body& body, const Expression& expression) {
    const std::vector<Term>& terms = expression.terms;
    for (std::size_t at = 0; at < terms.size(); ++at) {
      if (terms[at].reference.port >= 0) readBySide_.insert(nodeOf(body, terms[at].reference));
      if (at < 2 || !isComparison(terms[at])) continue;
      checkComparison(expression, terms[at - 2], terms[at - 1]);
      checkComparison(expression, terms[at - 1], terms[at - 2]);
    }
  }

  void checkComparison(const Expression& expression, const Term& name, const Term& number) {
    const bool isShare =
        name.reference.kind == Reference::Kind::source && rangeOf(name.reference.source) == Range{0, 1};
    if (!isShare || number.kind != Term::Kind::number || number.number < 2) return;
    report_.warn(
        report_.within(expression.spot, number.offset),
        fmt::format("{0} runs from 0 to 1, so it never reaches {1:.10g}; for the MIDI value write {1:.10g} / 127",
                    inQuotes(expression.nameOf(name)), number.number));
  }

  void checkNode(const Body& body, const NodeDescription& node) {
    for (const GivenInput& input : node.inputs) {
      if (input.expression.terms.empty()) continue;
      if (input.index == node.feedInput) checkFeed(body, node, input.expression);
      // The keys of the user's own modules mean whatever the user likes.
      if (node.type != nullptr || (node.module != nullptr && node.module->isLibrary)) checkUnit(node, input);
      if (node.type != nullptr) checkParam(node.type->inputs[input.index], input.expression);
    }
    for (std::size_t at = 1; node.kind == NodeDescription::Kind::series && at < node.children.size(); ++at) {
      const NodeDescription& stereo = node.children[at - 1];
      if (!stereo.isStereo || node.isStereo || !losesSides(node.children[at])) continue;
      report_.warn(node.children[at].spot,
                   fmt::format("this {0} is mono, so it mixes down the sides of the {1} before it; put the {1} last",
                               node.children[at].typeName, stereo.typeName));
    }
  }

  /// What only measures a signal, such as a follower, loses nothing by taking the mean.
  static bool losesSides(const NodeDescription& node) { return !node.isStereo && node.typeName != "follower"; }

  void checkFeed(const Body& body, const NodeDescription& node, const Expression& in) {
    const NodeDescription* feed = in.terms.size() == 1 ? nodeOf(body, in.terms[0].reference) : nullptr;
    if (feed == nullptr || !feed->isStereo || !losesSides(node) || readBySide_.contains(feed)) return;
    report_.warn(
        in.spot,
        fmt::format(R"({0} is mono, so it mixes down the sides of "{1}"; to keep them write ["{1}.left", "{1}.right"])",
                    node.typeName, feed->name));
  }

  void checkUnit(const NodeDescription& node, const GivenInput& input) {
    constexpr double surelyMilliseconds = 100;
    constexpr double surelyDecibels = -3;
    const std::string_view key = node.inputName(input.index);
    const Expression& expression = input.expression;
    const std::vector<Term>& terms = expression.terms;
    const bool isShifted = terms.size() == 3 && terms[1].kind == Term::Kind::number &&
                           (terms[2].op == MathOp::add || terms[2].op == MathOp::subtract);
    if (key == "freq" && isSource(terms[0], Source::noteKey) && (terms.size() == 1 || isShifted)) {
      report_.warn(expression.spot,
                   R"x("freq" is in Hz, and note.key is a key's number; write note.freq, or mtof(...))x");
    }
    const bool isNegated = terms.size() == 2 && terms[1].op == MathOp::negate;
    if (terms[0].kind != Term::Kind::number || (terms.size() > 1 && !isNegated)) return;
    const double number = isNegated ? -terms[0].number : terms[0].number;
    const bool isStage =
        key == "attack" || key == "release" || (key == "decay" && node.type != nullptr && node.type->isEnvelope);
    if (isStage && number >= surelyMilliseconds) {
      report_.warn(expression.spot, fmt::format("{0} is in seconds; for {1:.10g} ms write {2:.10g}", inQuotes(key),
                                                number, number / 1000));
    } else if (key == "gain" && number <= surelyDecibels) {
      report_.warn(
          expression.spot,
          fmt::format(
              R"x("gain" is a plain factor, so this is louder, and inverted; for decibels write "db({:.10g})")x",
              number));
    }
  }

  void checkParam(const InputSpec& spec, const Expression& expression) {
    if (expression.terms.size() != 1 || !isSource(expression.terms[0], Source::param)) return;
    const Param& param = description_.header.params[static_cast<std::size_t>(expression.terms[0].reference.index)];
    for (const double end : {param.range.min, param.range.max}) {
      if (end == unbounded || end == -unbounded || contains(spec.range, end)) continue;
      report_.warn(expression.spot,
                   fmt::format("the param {} goes to {:.10g}, but {} is held to what it takes: {}",
                               inQuotes(param.name), end, inQuotes(spec.name), describeRange(spec.range)));
      return;
    }
  }

  const Description& description_;
  Report& report_;
  std::set<const NodeDescription*> readBySide_;  ///< Those of which some expression names an output.
};

}  // namespace

void warnOfSlips(const Description& description, Report& report) { SlipFinder(description, report).findAll(); }

}  // namespace ringdown

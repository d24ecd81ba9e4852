#include "patch/elaborate/inliner.hpp"

#include <algorithm>
#include <utility>

#include "base/text.hpp"

namespace ringdown {
namespace {

void noteCable(WrittenNode& block, std::string_view input, const Expression& expression, const Scope& scope) {
  block.cables.emplace(input, expression.written());
  for (const Term& term : expression.terms) {
    const Reference& reference = term.reference;
    if (term.kind != Term::Kind::name || reference.kind == Reference::Kind::pi ||
        reference.kind == Reference::Kind::sampleRate) {
      continue;
    }
    const std::string_view name = expression.nameOf(term);
    const std::string head(name.substr(0, name.find('.')));
    if (reference.kind == Reference::Kind::node) {
      block.reads.push_back(scope.prefix + head);
    } else if (reference.source == Source::input || reference.source == Source::voices) {
      block.reads.push_back(lowerCase(head));
    } else if (reference.kind == Reference::Kind::source && reference.source != Source::param) {
      block.reads.push_back(lowerCase(name));
    } else {
      block.reads.push_back(head);
    }
  }
}

std::size_t inputCount(const NodeDescription& node) {
  if (node.type != nullptr) return node.type->inputs.size();
  return node.module != nullptr ? node.module->inputs.size() : 1;
}

/// A mono node sounds on both sides.
WireId sideOf(const WrittenNodeDraft& draft, const std::string& side) {
  if (!draft.description->isStereo) return draft.outlets.bare;
  const Module* module = draft.description->portOwner().module;
  const std::size_t port = side == "left" ? 0 : 1;
  return draft.outlets.ports[module != nullptr ? indexByName(module->body.outputs, side).value_or(0) : port];
}

}  // namespace

std::vector<WireId> Inliner::addBody(const Body& body, int layer) {
  Scope& scope = wiring_.addScope({.layer = layer, .body = &body});
  std::vector<WireId> outputs = fill(scope, drafts_);
  WrittenNodeDraft& out =
      drafts_.emplace_back(WrittenNodeDraft{.block = {.name = "out", .type = "out", .layer = layer}});
  for (const NamedExpression& output : body.outputs) noteCable(out.block, output.name, output.expression, scope);
  if (outputs.empty()) {
    out.block.reads = {"voices"};
    for (int side = 0; side < 2; ++side)
      outputs.push_back(wiring_.fixed(graph_.source(Source::voices, topLevel, side)));
  }
  out.outlets = {outputs.size() == 2 ? wiring_.mean(outputs[0], outputs[1]) : outputs[0],
                 {outputs.front(), outputs.back()}};
  return out.outlets.ports;
}

void Inliner::addUnused(const Module& module, int layer) {
  Scope& scope = wiring_.addScope({.layer = layer, .prefix = module.name + ".", .body = &module.body});
  scope.inputs.assign(module.inputs.size(), wiring_.unknown());
  for (const NamedExpression& input : module.inputs) wiring_.expression(input.expression, scope);
  fill(scope, drafts_);
}

std::vector<WireId> Inliner::fill(Scope& scope, std::vector<WrittenNodeDraft>& drafts) {
  for (const NodeDescription& node : scope.body->nodes) {
    scope.nodes.push_back(drafts.emplace_back(addNode(node, scope, scope.prefix, {})).outlets);
  }
  std::vector<WireId> outputs;
  for (const NamedExpression& output : scope.body->outputs)
    outputs.push_back(wiring_.expression(output.expression, scope));
  return outputs;
}

WrittenNodeDraft Inliner::addNode(const NodeDescription& node, const Scope& scope, const std::string& prefix,
                                  std::optional<WireId> feed) {
  WrittenNodeDraft draft{.block = {.name = prefix + node.name, .type = node.typeName, .layer = scope.layer},
                         .description = &node};
  std::vector<std::optional<WireId>> inputs(inputCount(node));
  if (node.feedInput) inputs[*node.feedInput] = feed;
  for (const GivenInput& input : node.inputs) {
    inputs[input.index] = wiring_.expression(input.expression, scope);
    noteCable(draft.block, node.inputName(input.index), input.expression, scope);
  }
  if (node.feedInput) draft.in = inputs[*node.feedInput];
  if (node.isDamaged && !draft.in) draft.in = wiring_.unknown();

  switch (node.kind) {
    case NodeDescription::Kind::builtIn: addBuiltIn(draft, scope, std::move(inputs)); break;
    case NodeDescription::Kind::module: addModule(draft, scope, inputs); break;
    case NodeDescription::Kind::series: addSeries(draft, scope); break;
    case NodeDescription::Kind::parallel: addParallel(draft, scope); break;
    case NodeDescription::Kind::unknown: draft.outlets.bare = wiring_.unknown(); break;
  }
  wiring_.label(draft.outlets.bare, draft.block.name);
  for (const WireId port : draft.outlets.ports) wiring_.label(port, draft.block.name);
  return draft;
}

void Inliner::addBuiltIn(WrittenNodeDraft& draft, const Scope& scope, std::vector<std::optional<WireId>> inputs) {
  const NodeDescription& node = *draft.description;
  const auto id = static_cast<NodeId>(graph_.nodes.size());
  const Spot spot = (scope.blamed != nullptr ? *scope.blamed : node).spot;
  graph_.nodes.push_back(
      {.name = draft.block.name, .type = node.type, .layer = scope.layer, .place = report_.place(spot)});
  origins_.push_back({&node, &scope, std::move(inputs)});
  std::vector<WireId>& ports = draft.outlets.ports;
  for (std::size_t port = 0; port < node.type->outputs.size(); ++port) {
    ports.push_back(wiring_.fixed(graph_.port(id, static_cast<int>(port))));
  }
  draft.outlets.bare = node.isStereo ? wiring_.mean(ports[0], ports[1]) : ports[0];
}

void Inliner::addModule(WrittenNodeDraft& draft, const Scope& scope, const std::vector<std::optional<WireId>>& inputs) {
  const NodeDescription& node = *draft.description;
  const Module& module = *node.module;
  Scope& inside = wiring_.addScope({.layer = scope.layer, .prefix = draft.block.name + ".", .body = &module.body});
  inside.blamed = scope.blamed == nullptr && module.isLibrary ? &node : scope.blamed;
  for (std::size_t input = 0; input < inputs.size(); ++input) {
    inside.inputs.push_back(inputs[input] ? *inputs[input]
                                          : wiring_.expression(module.inputs[input].expression, inside));
    if (!inputs[input]) wiring_.label(inside.inputs.back(), draft.block.name);
  }
  if (node.feedInput) draft.in = inside.inputs[*node.feedInput];
  draft.outlets.ports = fill(inside, draft.children);
  draft.outlets.bare = node.isStereo ? wiring_.mean(sideOf(draft, "left"), sideOf(draft, "right"))
                                     : draft.outlets.ports[indexByName(module.body.outputs, "out").value_or(0)];
}

void Inliner::addSeries(WrittenNodeDraft& draft, const Scope& scope) {
  std::optional<WireId> feed = draft.in;
  for (const NodeDescription& child : draft.description->children) {
    feed = draft.children.emplace_back(addNode(child, scope, draft.block.name + ".", feed)).outlets.bare;
  }
  if (draft.children.empty()) {
    const WireId through = wiring_.sum(feed ? std::vector{*feed} : std::vector<WireId>());
    draft.outlets = {through, {through}};
  } else {
    draft.outlets = draft.children.back().outlets;
  }
}

void Inliner::addParallel(WrittenNodeDraft& draft, const Scope& scope) {
  std::vector<WireId> bare;
  std::vector<WireId> left;
  std::vector<WireId> right;
  for (const NodeDescription& child : draft.description->children) {
    const WrittenNodeDraft& branch =
        draft.children.emplace_back(addNode(child, scope, draft.block.name + ".", draft.in));
    bare.push_back(branch.outlets.bare);
    left.push_back(sideOf(branch, "left"));
    right.push_back(sideOf(branch, "right"));
  }
  draft.outlets.bare = wiring_.sum(std::move(bare));
  draft.outlets.ports = {draft.outlets.bare};
  if (draft.description->isStereo) draft.outlets.ports = {wiring_.sum(std::move(left)), wiring_.sum(std::move(right))};
}

std::vector<WrittenNode> Inliner::takeBlocks() { return finish(std::move(drafts_)); }

std::vector<WrittenNode> Inliner::finish(std::vector<WrittenNodeDraft> drafts) {
  std::vector<WrittenNode> blocks;
  blocks.reserve(drafts.size());
  for (WrittenNodeDraft& draft : drafts) {
    WrittenNode& block = blocks.emplace_back(std::move(draft.block));
    std::sort(block.reads.begin(), block.reads.end());
    block.reads.erase(std::unique(block.reads.begin(), block.reads.end()), block.reads.end());
    if (draft.in) block.in = wiring_.value(*draft.in);
    block.out = wiring_.value(draft.outlets.bare);
    const auto names =
        draft.description != nullptr ? draft.description->portNames() : std::vector<std::string>{"left", "right"};
    for (std::size_t port = 0; port < names.size(); ++port) {
      block.ports.emplace(names[port], wiring_.value(draft.outlets.ports[port]));
    }
    block.children = finish(std::move(draft.children));
  }
  return blocks;
}

}  // namespace ringdown

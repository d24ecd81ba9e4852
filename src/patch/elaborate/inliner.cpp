#include "patch/elaborate/inliner.hpp"

#include <algorithm>
#include <utility>

#include "base/text.hpp"
#include "sound_file/sound_clip.hpp"

namespace ringdown {
namespace {

void noteCable(WrittenNode& block, std::string_view input, const Expression& expression, const Scope& scope) {
  block.cables.emplace(input, expression.written());
  for (const Term& term : expression.terms) {
    const Reference& reference = term.reference;
    if (term.kind != Term::Kind::name || reference.kind == Reference::Kind::pi ||
        reference.kind == Reference::Kind::sampleRate || reference.kind == Reference::Kind::copyIndex) {
      continue;
    }
    const std::string_view name = expression.nameOf(term);
    const std::string head(name.substr(0, name.find('.')));
    if (reference.kind == Reference::Kind::node) {
      block.reads.push_back(scope.prefix + head);
    } else if (reference.source == Source::voices && reference.index >= busIndex(0, 0)) {
      const std::string_view voice = name.substr(head.size() + 1);
      block.reads.push_back("voices." + std::string(voice.substr(0, voice.find('.'))));
    } else if (reference.source == Source::input || reference.source == Source::voices) {
      block.reads.push_back(lowerCase(head));
    } else if (reference.kind == Reference::Kind::source && reference.source != Source::param) {
      block.reads.push_back(lowerCase(name));
    } else {
      block.reads.push_back(head);
    }
  }
}

void noteRepetition(WrittenNode& block, const std::optional<Repetition>& repetition) {
  if (!repetition) return;
  block.count = repetition->count;
  block.index = repetition->index;
}

std::size_t countOf(const std::optional<Repetition>& repetition) { return repetition ? repetition->count : 1; }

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
  if (layer == topLevel) top_ = &scope;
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
  out.portNames = {"left", "right"};
  return out.outlets.ports;
}

std::vector<WireId> Inliner::addDriver(const std::vector<Readout>& readouts, Layer::Driver driver, int layer) {
  if (readouts.empty()) return {};
  const std::string type = driver == Layer::Driver::arp ? "arp" : "sequence";
  WrittenNodeDraft& draft =
      drafts_.emplace_back(WrittenNodeDraft{.block = {.name = type, .type = type, .layer = layer}});
  for (const Readout& readout : readouts) {
    draft.outlets.ports.push_back(wiring_.expression(readout.expression, *top_));
    draft.portNames.emplace_back(readout.spec->name);
    if (readout.isGiven) noteCable(draft.block, readout.spec->name, readout.expression, *top_);
  }
  draft.outlets.bare = draft.outlets.ports[0];
  return draft.outlets.ports;
}

void Inliner::addUnused(const Module& module, int layer) {
  Scope& scope = wiring_.addScope({.layer = layer, .prefix = module.name + ".", .body = &module.body});
  scope.inputs.assign(module.inputs.size(), wiring_.unknown());
  for (const NamedExpression& input : module.inputs) wiring_.expression(input.expression, scope);
  fill(scope, drafts_);
}

std::vector<WireId> Inliner::fill(Scope& scope, std::vector<WrittenNodeDraft>& drafts) {
  for (const NodeDescription& node : scope.body->nodes) {
    scope.nodes.push_back(drafts.emplace_back(addNode(node, scope, scope.prefix + node.name, {})).outlets);
  }
  std::vector<WireId> outputs;
  for (const NamedExpression& output : scope.body->outputs)
    outputs.push_back(wiring_.expression(output.expression, scope));
  return outputs;
}

WrittenNodeDraft Inliner::addNode(const NodeDescription& node, const Scope& scope, std::string name,
                                  std::optional<WireId> feed) {
  WrittenNodeDraft draft{.block = {.name = std::move(name), .type = node.typeName, .layer = scope.layer},
                         .portNames = node.portNames(),
                         .description = &node};
  noteRepetition(draft.block, node.repetition);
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
    case NodeDescription::Kind::pair: addPair(draft, scope); break;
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
  for (const GivenSetting& setting : node.settings) {
    origins_.back().settings.push_back(wireSetting(setting, scope));
    noteRepetition(draft.block, setting.repetition);
    if (!setting.spec->isLive) continue;
    for (const GivenSetting::Formula& formula : setting.formulas) {
      const std::string entry = std::string(setting.spec->name) + "[" + std::to_string(formula.column) + "]";
      noteCable(draft.block, entry, formula.expression, scope);
    }
  }
  std::vector<WireId>& ports = draft.outlets.ports;
  for (std::size_t port = 0; port < node.type->outputs.size(); ++port) {
    ports.push_back(wiring_.fixed(graph_.port(id, static_cast<int>(port))));
  }
  draft.outlets.bare = node.isStereo ? wiring_.mean(ports[0], ports[1]) : ports[0];
}

WiredSetting Inliner::wireSetting(const GivenSetting& setting, const Scope& scope) {
  WiredSetting wired{&setting, setting.value};
  if (wired.value.sound) wired.value.sound = soundAtRate(wired.value.sound, wiring_.sampleRate());
  const std::vector<std::vector<double>>& rows = setting.value.rows;
  for (std::size_t copy = 0; copy < countOf(setting.repetition) && (copy == 0 || !rows.empty()); ++copy) {
    if (copy > 0) wired.value.rows.insert(wired.value.rows.end(), rows.begin(), rows.end());
    if (setting.formulas.empty()) continue;
    const Scope& inside = wiring_.scopeOfCopy(scope, setting.repetition, copy);
    for (const GivenSetting::Formula& formula : setting.formulas) {
      wired.cells.push_back(
          {copy * rows.size() + formula.row, formula.column, wiring_.expression(formula.expression, inside)});
    }
  }
  return wired;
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

/// Calls `visit(child, its scope, its name)` for each child of each copy.
template <class Visit>
void Inliner::forEachChild(const WrittenNodeDraft& draft, const Scope& scope, Visit visit) {
  const NodeDescription& group = *draft.description;
  for (std::size_t copy = 0; copy < countOf(group.repetition) && !group.children.empty(); ++copy) {
    const Scope& inside = wiring_.scopeOfCopy(scope, group.repetition, copy);
    const std::string suffix = group.repetition ? "[" + std::to_string(copy) + "]" : "";
    for (const NodeDescription& child : group.children)
      visit(child, inside, draft.block.name + "." + child.name + suffix);
  }
}

void Inliner::addPair(WrittenNodeDraft& draft, const Scope& scope) {
  WrittenNode& block = draft.block;
  forEachChild(draft, scope, [&](const NodeDescription& child, const Scope& inside, std::string name) {
    const WrittenNodeDraft& side = draft.children.emplace_back(addNode(child, inside, std::move(name), {}));
    draft.outlets.ports.push_back(side.outlets.bare);
    block.reads.insert(block.reads.end(), side.block.reads.begin(), side.block.reads.end());
  });
  draft.outlets.bare = wiring_.mean(draft.outlets.ports[0], draft.outlets.ports[1]);
  block.isPair = true;
  block.cables = draft.children[0].block.cables;
  block.cables["in"] = "[" + block.cables["in"] + ", " + draft.children[1].block.cables["in"] + "]";
}

void Inliner::addSeries(WrittenNodeDraft& draft, const Scope& scope) {
  std::optional<WireId> feed = draft.in;
  forEachChild(draft, scope, [&](const NodeDescription& child, const Scope& inside, std::string name) {
    feed = draft.children.emplace_back(addNode(child, inside, std::move(name), feed)).outlets.bare;
  });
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
  forEachChild(draft, scope, [&](const NodeDescription& child, const Scope& inside, std::string name) {
    const WrittenNodeDraft& branch = draft.children.emplace_back(addNode(child, inside, std::move(name), draft.in));
    bare.push_back(branch.outlets.bare);
    left.push_back(sideOf(branch, "left"));
    right.push_back(sideOf(branch, "right"));
  });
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
    for (std::size_t port = 0; port < draft.portNames.size(); ++port) {
      block.ports.emplace(draft.portNames[port], wiring_.value(draft.outlets.ports[port]));
    }
    block.children = finish(std::move(draft.children));
  }
  return blocks;
}

}  // namespace ringdown

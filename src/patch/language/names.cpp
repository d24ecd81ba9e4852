#include "patch/language/names.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "base/text.hpp"
#include "patch/language/remedies.hpp"

namespace ringdown {
namespace {

const std::map<std::string, Reference>& builtInReferences() {
  static const auto references = [] {
    using enum Reference::Kind;
    std::map<std::string, Reference> all{
        {"pi", {pi}},
        {"sample_rate", {sampleRate}},
        {"note.freq", {source, Source::noteFreq}},
        {"note.key", {source, Source::noteKey}},
        {"note.velocity", {source, Source::noteVelocity}},
        {"note.gate", {source, Source::noteGate}},
        {"note.down", {source, Source::noteDown}},
        {"note.damper", {source, Source::noteDamper}},
        {"note.trigger", {source, Source::noteTrigger}},
        {"note.age", {source, Source::noteAge}},
        {"note.random", {source, Source::noteRandom}},
        {"note.release_velocity", {source, Source::noteReleaseVelocity}},
        {"note.pressure", {source, Source::notePressure}},
        {"note.timbre", {source, Source::noteTimbre}},
        {"tempo.bpm", {source, Source::tempoBpm}},
        {"tempo.beat", {source, Source::tempoBeat}},
        {"tempo.running", {source, Source::tempoRunning}},
        {"midi.bend", {source, Source::bend}},
        {"midi.pressure", {source, Source::pressure}},
        {"voices", {sourceMean, Source::voices}},
        {"voices.left", {source, Source::voices, 0}},
        {"voices.right", {source, Source::voices, 1}},
        {"input", {sourceMean, Source::input}},
        {"input.left", {source, Source::input, 0}},
        {"input.right", {source, Source::input, 1}},
    };
    for (int cc = 0; cc < 128; ++cc) all[fmt::format("midi.cc{}", cc)] = {source, Source::controller, cc};
    return all;
  }();
  return references;
}

/// Resolves the names of one body.
class NameResolver {
 public:
  NameResolver(Description& description, Body& body, Module* module)
      : description_(description), report_(description.report), body_(body), module_(module) {}

  void resolveAll() {
    for (NodeDescription& node : body_.nodes) {
      if (isInput(node.name) || (module_ == nullptr && isParam(node.name))) {
        report_.error(node.spot, fmt::format("{} is the name of both a node and {}; rename one", inQuotes(node.name),
                                             module_ == nullptr ? "a param" : "an input"));
      }
      resolveNode(node);
    }
    for (NamedExpression& output : body_.outputs) resolve(output.expression);
    if (module_ == nullptr) {
      if (!isVoice()) resolveReadouts();
      return;
    }
    for (NamedExpression& input : module_->inputs) {
      defaultOf_ = input.name;
      resolve(input.expression);
    }
  }

 private:
  std::optional<std::size_t> isParam(std::string_view name) const {
    return indexByName(description_.header.params, name);
  }
  std::optional<std::size_t> isInput(std::string_view name) const {
    return module_ == nullptr || name == defaultOf_ ? std::nullopt : indexByName(module_->inputs, name);
  }
  bool isVoice() const { return module_ == nullptr && &body_ != &description_.top; }

  void resolveNode(NodeDescription& node) {
    for (GivenInput& input : node.inputs) resolve(input.expression);
    for (GivenSetting& setting : node.settings) {
      if (setting.repetition) indices_.push_back(setting.repetition->index);
      for (GivenSetting::Formula& formula : setting.formulas) resolve(formula.expression);
      if (setting.repetition) indices_.pop_back();
    }
    if (node.repetition) indices_.push_back(node.repetition->index);
    for (NodeDescription& child : node.children) resolveNode(child);
    if (node.repetition) indices_.pop_back();
  }

  void resolveReadouts() {
    isInTap_ = true;
    for (std::vector<Readout>& readouts : description_.readouts) {
      for (Readout& readout : readouts) resolve(readout.expression);
    }
  }

  void resolve(Expression& expression) {
    for (Term& term : expression.terms) {
      if (term.kind != Term::Kind::name || report_.isFull()) continue;
      problem_.clear();
      term.reference = find(expression.nameOf(term));
      if (!problem_.empty()) report_.error(report_.within(expression.spot, term.offset), problem_);
    }
  }

  Reference find(std::string_view name) {
    const std::size_t dot = name.find('.');
    const std::string_view head = name.substr(0, dot);
    const std::string_view port = dot == std::string_view::npos ? std::string_view() : name.substr(dot + 1);
    const auto plain = [&](Reference::Kind kind, std::size_t index, std::string_view what) -> Reference {
      if (port.empty()) return {kind, Source::param, static_cast<int>(index)};
      problem_ = fmt::format("{} is {}, so it has no output {}{}", inQuotes(head), what, inQuotes(port),
                             findBuiltInName(name) ? "; rename it, as it hides the built-in name" : "");
      return {};
    };

    if (const auto index = std::find(indices_.rbegin(), indices_.rend(), head); index != indices_.rend()) {
      return plain(Reference::Kind::copyIndex, static_cast<std::size_t>(index - indices_.rbegin()), "an index");
    }
    if (const auto node = defaultOf_.empty() ? indexByName(body_.nodes, head) : std::nullopt) {
      return nodeReference(Reference::Kind::node, body_, *node, port);
    }
    if (const auto input = isInput(head)) return plain(Reference::Kind::moduleInput, *input, "an input of this module");
    if (const auto node = isVoice() ? indexByName(description_.top.nodes, head) : std::nullopt) {
      return nodeReference(Reference::Kind::topLevelNode, description_.top, *node, port);
    }
    if (const auto param = module_ == nullptr ? isParam(head) : std::nullopt) {
      return plain(Reference::Kind::source, *param, "a param");
    }
    if (const auto builtIn = findPatchName(name, description_.header.layers)) {
      if (!isInTap_ || !isPerNote(builtIn->source)) return *builtIn;
      problem_ = fmt::format("a sequence or an arp runs at the top level, where there is no {}", inQuotes(name));
      return {};
    }
    problem_ = fmt::format("unknown name {}{}", inQuotes(name), adviceFor(head, name));
    return {};
  }

  Reference nodeReference(Reference::Kind kind, const Body& body, std::size_t index, std::string_view port) {
    const NodeDescription& owner = body.nodes[index].portOwner();
    if (owner.kind == NodeDescription::Kind::unknown) return {};
    Reference reference{.kind = kind, .index = static_cast<int>(index)};
    if (port.empty()) return reference;

    const std::string lower = lowerCase(port);
    std::optional<std::size_t> found;
    if (owner.module != nullptr) {
      found = indexByName(owner.module->body.outputs, port);
      const bool isBuiltInName = owner.module->isLibrary || lower == "out" || lower == "left" || lower == "right";
      if (!found && isBuiltInName) found = indexByName(owner.module->body.outputs, lower);
    } else {
      const std::vector<std::string> ports = owner.portNames();
      const auto match = std::find(ports.begin(), ports.end(), lower);
      if (match != ports.end()) found = static_cast<std::size_t>(match - ports.begin());
    }
    if (found) {
      reference.port = static_cast<int>(*found);
      return reference;
    }
    const std::vector<std::string> ports = owner.portNames();
    problem_ = fmt::format("{} has no output {}{}", inQuotes(body.nodes[index].name), inQuotes(port),
                           report_.suggestion(port, ports, "; it has " + listed(ports, "and")));
    return {};
  }

  std::string adviceFor(std::string_view head, std::string_view name) {
    if (!defaultOf_.empty() && (head == defaultOf_ || indexByName(body_.nodes, head))) {
      return "; a default can use only built-in names and the module's other inputs";
    }
    if (module_ != nullptr && (isParam(head) || indexByName(description_.top.nodes, head))) {
      return "; a module sees only its own inputs and nodes, so pass this in through \"inputs\"";
    }
    for (const Body& voice : description_.voices) {
      if (module_ != nullptr || !indexByName(voice.nodes, head)) continue;
      if (isInTap_) return "; that node is inside the voice, and a sequence or an arp reads only top-level nodes";
      return isVoice() ? "; that node is in another entry of \"voice\""
                       : "; that node is inside the voice, and the top level hears only \"voices\"";
    }
    const std::vector<std::string> functions = functionNames();
    if (std::find(functions.begin(), functions.end(), name) != functions.end()) {
      return fmt::format("; the function is written {}(...)", name);
    }
    if (!report_.canSuggest()) return {};
    if (lowerCase(head) == "voices" && head != name) return adviceForVoice(name);
    const std::string remedy = remedyForKeyName(name) + std::string(remedyForName(lowerCase(name)));
    const std::vector<std::string> visible = visibleNames();
    const auto differsInCase = [&](const std::string& own) { return lowerCase(own) == lowerCase(name); };
    if (!remedy.empty() && std::none_of(visible.begin(), visible.end(), differsInCase)) return "; " + remedy;
    // "freq" is far from "note.freq" by edits, but is plainly meant.
    const std::string perNote = "note." + lowerCase(name);
    std::string ownName = report_.suggestion(head, visible);
    if (!ownName.empty() && head != "note" && head != "midi") return ownName;
    return report_.suggestion(findBuiltInName(perNote) ? perNote : name, builtInNames());
  }

  std::string adviceForVoice(std::string_view name) {
    std::vector<std::string> names{"left", "right"};
    for (const Layer& layer : description_.header.layers) {
      if (layer.name.empty()) continue;
      for (const char* side : {"", ".left", ".right"}) names.push_back(layer.name + side);
    }
    return report_.suggestion(name.substr(name.find('.') + 1), names,
                              R"(; to read one voice alone, give it that "name")");
  }

  std::vector<std::string> visibleNames() const {
    std::vector<std::string> names = namesOf(body_.nodes);
    const auto append = [&](const std::vector<std::string>& more) {
      names.insert(names.end(), more.begin(), more.end());
    };
    append(module_ != nullptr ? namesOf(module_->inputs) : namesOf(description_.header.params));
    if (isVoice()) append(namesOf(description_.top.nodes));
    for (const std::string_view index : indices_) {
      if (!index.empty()) names.emplace_back(index);
    }
    return names;
  }

  Description& description_;
  Report& report_;
  Body& body_;
  Module* module_;
  std::string_view defaultOf_;
  std::vector<std::string_view> indices_;  ///< Of the repetitions around the expression, outermost first.
  bool isInTap_ = false;
  std::string problem_;
};

}  // namespace

std::optional<Reference> findBuiltInName(std::string_view name) {
  const auto found = builtInReferences().find(lowerCase(name));
  if (found == builtInReferences().end()) return {};
  return found->second;
}

std::optional<Reference> findPatchName(std::string_view name, const std::vector<Layer>& layers) {
  constexpr std::string_view prefix = "voices.";
  if (const auto builtIn = findBuiltInName(name)) return builtIn;
  if (lowerCase(name.substr(0, prefix.size())) != prefix) return {};
  name.remove_prefix(prefix.size());
  const std::string_view voice = name.substr(0, name.find('.'));
  const auto layer = std::find_if(layers.begin(), layers.end(), [&](const Layer& each) { return each.name == voice; });
  std::optional<Reference> reference = findBuiltInName("voices" + std::string(name.substr(voice.size())));
  if (voice.empty() || layer == layers.end() || !reference) return {};
  reference->index = busIndex(static_cast<int>(layer - layers.begin()), reference->index);
  return reference;
}

std::vector<std::string> builtInNames() {
  std::vector<std::string> names;
  for (const auto& entry : builtInReferences()) names.push_back(entry.first);
  return names;
}

void resolveNames(Description& description) {
  for (Body& voice : description.voices) NameResolver(description, voice, nullptr).resolveAll();
  NameResolver(description, description.top, nullptr).resolveAll();
  for (Module& module : description.modules) NameResolver(description, module.body, &module).resolveAll();
}

}  // namespace ringdown

#include "reference/reference.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"
#include "nodes/registry.hpp"
#include "patch/factory.hpp"
#include "patch/language/module_catalog.hpp"
#include "patch/language/read_setting.hpp"

namespace ringdown {
namespace {

std::string inBackticks(std::string_view text) { return fmt::format("`{}`", text); }

template <typename Names>
std::string codeList(const Names& names, std::string_view lastJoin) {
  std::vector<std::string> marked;
  marked.reserve(names.size());
  for (const auto& name : names) marked.push_back(inBackticks(name));
  return listed(marked, lastJoin);
}

std::string unitAndRange(std::string_view unit, Range range) {
  const std::string bounds = describeRange(range);
  return fmt::format("{}{}{}", unit, unit.empty() || bounds.empty() ? "" : ", ", bounds);
}

std::string defaultText(const InputSpec& input) {
  if (!input.sameAs.empty()) return "as " + inBackticks(input.sameAs);
  std::string plain = input.presence == InputSpec::Presence::required   ? "required"
                      : input.presence == InputSpec::Presence::optional ? ""
                                                                        : fmt::format("{:.6g}", input.fallback);
  if (input.voiceDefault.empty()) return plain;
  return fmt::format("`{}` in a voice{}", input.voiceDefault, plain.empty() ? "" : ", else " + plain);
}

std::string valuesText(const SettingSpec& setting) {
  const std::string list = fmt::format("a list of up to {} ", setting.maxItems);
  std::string bounds = unitAndRange(setting.unit, setting.range);
  switch (setting.kind) {
    case SettingSpec::Kind::choice: return codeList(setting.choices, "or");
    case SettingSpec::Kind::number: break;
    case SettingSpec::Kind::soundFile: return fmt::format("a sound file of up to {:g} s", setting.range.max);
    case SettingSpec::Kind::integer: return "a whole number" + (bounds.empty() ? "" : ", " + bounds);
    case SettingSpec::Kind::numbers:
      return list + (setting.isLive ? "expressions" : "numbers") + (bounds.empty() ? "" : ", " + bounds);
    case SettingSpec::Kind::table: return list + "lists of " + setting.rowText();
    case SettingSpec::Kind::roots: return list + "numbers or `[re, im]`";
    case SettingSpec::Kind::records: return list + "objects";
  }
  return bounds;
}

KeyReference indexReference() {
  return {"index", "", "a name", "In the list that `count` repeats, this name is 0, 1, 2 and so on.", true};
}

TypeReference builtInReference(const NodeType& type) {
  TypeReference entry{std::string(type.name), std::string(type.summary), std::string(type.details)};
  entry.outputs = namesOf(type.outputs);
  entry.example = fmt::format(R"({{"type": "{}")", type.name);
  for (const InputSpec& input : type.inputs) {
    if (input.name == "in") entry.example += R"(, "in": "input")";
    entry.keys.push_back(
        {std::string(input.name), defaultText(input), unitAndRange(input.unit, input.range), std::string(input.help)});
  }
  entry.example += fmt::format("{}{}}}", type.example.empty() ? "" : ", ", type.example);
  for (const SettingSpec& setting : type.settings) {
    entry.keys.push_back({std::string(setting.name),
                          setting.choices.empty() || !setting.hasDefault ? "" : inBackticks(setting.choices[0]),
                          valuesText(setting), std::string(setting.help), true});
    for (const SettingSpec::Field& field : setting.fields) {
      entry.keys.push_back({fmt::format("{}[].{}", setting.name, field.name), "", unitAndRange(field.unit, field.range),
                            std::string(field.help)});
    }
  }
  if (repeatableList(type) != nullptr) entry.keys.push_back(indexReference());
  return entry;
}

std::vector<TypeReference> groupReferences() {
  const std::vector<KeyReference> keys{
      {"in", "0", "", "The signal to process."},
      {"nodes", "required", "a list of nodes", "They have no names and no `in`. Groups nest.", true},
      {"count", "1", "a whole number", "How many times the list is repeated.", true},
      indexReference()};
  return {
      {"series", "Chains a list of nodes, each feeding the next.",
       "Its outputs are those of its last node. A stereo node passes on the mean of its sides. A node with no `in`, "
       "such as an oscillator, can only come first.",
       R"({"type": "series", "in": "input", "nodes": [{"type": "highpass", "freq": 200}, {"type": "lowpass", "freq": 3000}]})",
       keys},
      {"parallel",
       "Feeds a list of nodes alike, and sums them.",
       "A node with no `in`, such as an oscillator, is simply added. If any node is stereo, the outputs are `left` and "
       "`right`, with the others on both sides.",
       R"({"type": "parallel", "in": "input", "nodes": [{"type": "gain", "gain": 0.7}, {"type": "bandpass", "freq": 1800, "q": 6}]})",
       keys,
       {"out"}}};
}

TypeReference moduleReference(const Module& module) {
  TypeReference entry{module.name, std::string(firstSentence(module.description))};
  entry.details = module.description.substr(std::min(entry.summary.size() + 1, module.description.size()));
  entry.example =
      fmt::format(R"({{"type": "{}"{}}})", module.name, indexByName(module.inputs, "in") ? R"(, "in": "input")" : "");
  entry.outputs = namesOf(module.body.outputs);
  entry.isModule = true;
  std::vector<NamedExpression> inputs = module.inputs;
  std::sort(inputs.begin(), inputs.end(), [](const NamedExpression& a, const NamedExpression& b) {
    return a.expression.spot.offset < b.expression.spot.offset;
  });
  for (const auto& [name, fallback] : inputs) {
    entry.keys.push_back({name, fallback.text.empty() ? fallback.written() : inBackticks(fallback.text)});
  }
  return entry;
}

std::string tableCell(std::string text) {
  for (std::size_t bar = text.find('|'); bar != std::string::npos; bar = text.find('|', bar + 2))
    text.insert(bar, "\\");
  return text;
}

std::string markdownSection(const TypeReference& type) {
  std::string text = fmt::format("\n### {}\n\n{}\n", type.name, type.summary);
  if (!type.details.empty()) text += fmt::format("\n{}\n", type.details);
  text += fmt::format("\n```jsonc\n{}\n```\n", type.example);
  if (!type.keys.empty()) {
    text += type.isModule ? "\n| input | default |\n|---|---|\n"
                          : "\n| key | default | values | meaning |\n|---|---|---|---|\n";
  }
  for (const KeyReference& key : type.keys) {
    text += fmt::format("| `{}`{} | {} |", key.name, key.isFixed ? " (fixed)" : "", key.fallback);
    text += type.isModule ? "\n" : fmt::format(" {} | {} |\n", key.values, tableCell(key.help));
  }
  if (type.outputs.size() > 1) text += fmt::format("\nOutputs: {}.\n", codeList(type.outputs, "and"));
  return text;
}

}  // namespace

std::vector<TypeReference> typeReferences() {
  std::vector<TypeReference> entries = groupReferences();
  for (const NodeType& type : nodeTypes()) entries.push_back(builtInReference(type));
  std::sort(entries.begin(), entries.end(),
            [](const TypeReference& a, const TypeReference& b) { return a.name < b.name; });

  Description description;
  Documents documents(description.report);
  ModuleCatalog catalog(description, documents);
  for (const std::string& name : libraryModuleNames()) {
    if (const Module* module = catalog.findInLibrary(name)) entries.push_back(moduleReference(*module));
  }
  return entries;
}

std::string referenceMarkdown() {
  std::string index =
      R"(<!-- Generated by `ringdown nodes --markdown > docs/nodes.md`. Edit the declarations in nodes/ instead. -->
# Node reference

Every key takes a number or an [expression](patch-format.md#expressions), and can move at audio rate. Keys marked
*fixed* are read once, when the patch loads. A constant outside its range is an error; a moving value is clamped.
A node's bare name is its first output, or the mean of `left` and `right`. `ringdown nodes TYPE` prints one entry.

| type | does |
|---|---|
)";
  std::string builtIn;
  std::string modules;
  for (const TypeReference& type : typeReferences()) {
    index += fmt::format("| [`{0}`](#{0}) | {1} |\n", type.name, tableCell(type.summary));
    (type.isModule ? modules : builtIn) += markdownSection(type);
  }
  if (!modules.empty()) {
    modules.insert(0,
                   "\n## Library modules\n\nThese are [modules](patch-format.md#modules) from `patches/lib/`. Any "
                   "patch can use them as types.\n");
  }
  return index + "\n## Built-in types\n" + builtIn + modules;
}

}  // namespace ringdown

#include "patch/language/read_nodes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <utility>

#include "base/text.hpp"
#include "nodes/registry.hpp"
#include "patch/language/fields.hpp"
#include "patch/language/read_setting.hpp"
#include "patch/language/remedies.hpp"

namespace ringdown {

std::vector<NodeDescription> NodeReader::read(const Json* nodes, const ModuleScope& scope) {
  std::vector<NodeDescription> described;
  for (const Json& member : namedMembers(report_, nodes)) {
    if (!admit(member)) break;
    described.emplace_back(asPair(readNode(member, scope))).name = member.key;
  }
  return described;
}

/// Leaves a node alone unless its `in` is [left, right].
NodeDescription NodeReader::asPair(NodeDescription node) {
  const auto isTwoSided = [](const GivenInput& input) { return input.right.has_value(); };
  const auto in = std::find_if(node.inputs.begin(), node.inputs.end(), isTwoSided);
  if (in == node.inputs.end() || node.kind == NodeDescription::Kind::unknown) return node;
  if (node.isStereo) {
    const auto takes = [&](std::string_view key) {
      const auto isKey = [&](const InputSpec& input) { return input.name == key; };
      if (node.type != nullptr) return std::any_of(node.type->inputs.begin(), node.type->inputs.end(), isKey);
      return node.module != nullptr && indexByName(node.module->inputs, key);
    };
    report_.error(in->keySpot,
                  fmt::format("this {} is stereo already, so it cannot run once for each side; {}", node.typeName,
                              takes("left") && takes("right") ? R"(give it "left" and "right" instead)"
                                                              : R"(give "in" one expression)"));
    return node;
  }
  NodeDescription pair{
      .kind = NodeDescription::Kind::pair, .typeName = node.typeName, .spot = node.spot, .isStereo = true};
  Expression right = *std::exchange(in->right, {});
  pair.children.emplace_back(node).name = "left";
  in->expression = std::move(right);
  pair.children.emplace_back(std::move(node)).name = "right";
  return pair;
}

std::optional<Repetition> NodeReader::readRepetition(const Json* count, const Json* index) {
  if (count == nullptr && index == nullptr) return {};
  Repetition repetition{.spot = (count != nullptr ? count : index)->spot};
  if (count == nullptr) {
    report_.error(index->keySpot, R"("index" needs a "count" beside it: how many times the list is repeated)");
  } else {
    const auto copies = readNumber(report_, *count, "count", {1, limits::nodes}, Numbers::whole);
    repetition.count = static_cast<std::size_t>(copies.value_or(1));
  }
  if (index != nullptr && expectKind(report_, *index, Json::Kind::string, R"("index")", R"(a name such as "i")") &&
      checkName(report_, index->text, index->spot)) {
    repetition.index = index->text;
  }
  return repetition;
}

bool NodeReader::admit(const Json& json) {
  if (++count_ == limits::nodes + 1) {
    report_.stop(json.keySpot, fmt::format("the patch is over the limit of {} nodes", limits::nodes));
  }
  return !report_.isFull();
}

NodeDescription NodeReader::readNode(const Json& json, const ModuleScope& scope) {
  NodeDescription node{.spot = json.keySpot};
  if (!expectKind(report_, json, Json::Kind::object, "a node", "an object such as {\"type\": \"gain\", \"in\": ...}")) {
    return node;
  }
  const Json* type = findMember(json, "type");
  if (type == nullptr) {
    const auto slip = std::find_if(json.items.begin(), json.items.end(),
                                   [](const Json& member) { return !nearestName(member.key, {"type"}).empty(); });
    report_.error(node.spot, "this node needs a \"type\"" +
                                 (slip == json.items.end() ? "" : "; is " + inQuotes(slip->key) + " a slip for it?"));
    return node;
  }
  if (expectKind(report_, *type, Json::Kind::string, "\"type\"", "the name of a node type"))
    findType(node, *type, scope);
  switch (node.kind) {
    case NodeDescription::Kind::builtIn: readBuiltIn(node, json, scope); break;
    case NodeDescription::Kind::module: readModuleUse(node, json); break;
    case NodeDescription::Kind::series:
    case NodeDescription::Kind::parallel: readGroup(node, json, scope); break;
    case NodeDescription::Kind::pair:
    case NodeDescription::Kind::unknown: break;
  }
  return node;
}

void NodeReader::findType(NodeDescription& node, const Json& type, const ModuleScope& scope) {
  Module* module = ModuleCatalog::findOwn(scope, type.text);
  // Within a module, its own name means the built-in type of that name, so that a module can wrap a built-in type.
  if (module == nullptr || module == scope.owner) {
    node.typeName = lowerCase(type.text);
    node.type = findNodeType(node.typeName);
    if (node.type != nullptr) node.kind = NodeDescription::Kind::builtIn;
    if (node.typeName == "series") node.kind = NodeDescription::Kind::series;
    if (node.typeName == "parallel") node.kind = NodeDescription::Kind::parallel;
    if (node.kind != NodeDescription::Kind::unknown) return;
    if (Module* borrowed = catalog_.findInLibrary(node.typeName)) module = borrowed;
  }
  if (module == nullptr) {
    const std::string hint = "; `ringdown nodes` lists them";
    const std::string remedy(remedyForType(node.typeName));
    std::string advice = remedy.empty() ? hint : "; " + remedy;
    if (remedy.empty() && report_.canSuggest())
      advice = report_.suggestion(type.text, ModuleCatalog::typeNames(scope), hint);
    report_.error(type.spot, fmt::format("there is no node type {}{}", inQuotes(type.text), advice));
  } else if (!module->isBroken) {
    module->isUsed = true;
    node.kind = NodeDescription::Kind::module;
    node.module = module;
    node.typeName = module->name;
  }
}

void NodeReader::give(NodeDescription& node, std::size_t input, const Json& json) {
  const std::string_view key = node.inputName(input);
  GivenInput& given = node.inputs.emplace_back(GivenInput{input, json.keySpot});
  if (key != "in" || !json.is(Json::Kind::array)) {
    given.expression = readExpression(report_, json, key);
  } else if (json.items.size() == 2) {
    given.expression = readExpression(report_, json.items[0], key);
    given.right = readExpression(report_, json.items[1], key);
  } else {
    given.expression.spot = json.spot;
    reportKind(report_, json, R"("in")", "one expression or [left, right]");
  }
}

std::optional<GivenSetting> NodeReader::readSoundFile(const Json& json, const SettingSpec& spec,
                                                      const ModuleScope& scope) {
  if (!expectKind(report_, json, Json::Kind::string, inQuotes(spec.name), "the name of a sound file")) return {};
  GivenSetting setting{&spec, json.keySpot};
  setting.value.sound = documents_.findSound(json, scope.origin, std::min(spec.range.max, limits::soundSeconds));
  if (!setting.value.sound) return {};
  return setting;
}

void NodeReader::readBuiltIn(NodeDescription& node, const Json& json, const ModuleScope& scope) {
  const NodeType& type = *node.type;
  const Json* cutoff = findMember(json, findMember(json, "freq") != nullptr ? "freq" : "cutoff");
  if (type.name == "filter" && cutoff != nullptr) {
    report_.error(cutoff->keySpot, fmt::format("filter is given by coefficients or roots, and has no {}; {}",
                                               inQuotes(cutoff->key), remedyForType("vcf")));
    node.kind = NodeDescription::Kind::unknown;
    node.type = nullptr;
    return;
  }
  std::vector<std::string> keys = namesOf(type.inputs);
  for (const SettingSpec& setting : type.settings) keys.emplace_back(setting.name);
  const SettingSpec* list = repeatableList(type);
  if (list != nullptr) keys.emplace_back("index");
  keys.emplace_back("type");
  const Members members(report_, json, std::move(keys), type.name);
  node.isDamaged = members.hadUnknownKeys();
  node.isStereo = type.isStereo();

  for (std::size_t input = 0; input < type.inputs.size(); ++input) {
    if (type.inputs[input].name == "in") node.feedInput = input;
    if (const Json* given = members[type.inputs[input].name]) give(node, input, *given);
  }
  // Beside a list, `count` repeats it. Otherwise it is the type's own setting.
  const bool hasList = list != nullptr && members[list->name] != nullptr;
  if (list != nullptr && !hasList && members["index"] != nullptr) {
    report_.error(members["index"]->keySpot,
                  fmt::format("\"index\" needs a list of {} to repeat", inQuotes(list->name)));
  }
  for (const SettingSpec& spec : type.settings) {
    const Json* given = members[spec.name];
    if (given == nullptr || (hasList && spec.name == "count")) continue;
    const auto repetition = &spec == list ? readRepetition(members["count"], members["index"]) : std::nullopt;
    std::optional<GivenSetting> setting = spec.kind == SettingSpec::Kind::soundFile
                                              ? readSoundFile(*given, spec, scope)
                                              : readSetting(report_, *given, spec, repetition);
    // One channel of a file makes a mono node, unless that is given two inputs.
    if (setting && setting->value.sound && setting->value.sound->channels.size() == 1)
      node.isStereo = node.isStereo && findMember(json, "in_right") != nullptr;
    if (setting) node.settings.push_back(std::move(*setting));
    if (!setting) node.isDamaged = true;
  }
}

void NodeReader::readModuleUse(NodeDescription& node, const Json& json) {
  const Module& module = *node.module;
  node.feedInput = indexByName(module.inputs, "in");
  node.isStereo = module.body.isStereo();
  std::map<std::string, const Json*> seen;
  for (const Json& member : json.items) {
    const std::string lower = lowerCase(member.key);
    const bool isBuiltInKey = module.isLibrary || lower == "in" || lower == "type";
    const std::string& key = isBuiltInKey && !indexByName(module.inputs, member.key) ? lower : member.key;
    const auto input = indexByName(module.inputs, key);
    if (!seen.emplace(key, &member).second) {
      report_.error(member.keySpot, fmt::format("the key {} is repeated, in another letter case", inQuotes(key)));
    } else if (input) {
      give(node, *input, member);
    } else if (key != "type") {
      const auto names = report_.canSuggest() ? namesOf(module.inputs) : std::vector<std::string>();
      report_.error(
          member.keySpot,
          fmt::format("the module {} has no input {}{}", inQuotes(module.name), inQuotes(member.key),
                      report_.suggestion(key, names, names.empty() ? "" : "; it takes " + listed(names, "and"))));
    }
  }
}

void NodeReader::readGroup(NodeDescription& node, const Json& json, const ModuleScope& scope) {
  const Fields fields(report_, json, groupKeys(), node.typeName);
  if (const Json* in = fields["in"]) give(node, 0, *in);
  node.feedInput = 0;
  node.isDamaged = fields.hadUnknownKeys();
  const Json* list = fields["nodes"];
  if (list == nullptr && !node.isDamaged) report_.error(node.spot, node.typeName + " needs \"nodes\", a list of nodes");
  if (list == nullptr ||
      !expectKind(report_, *list, Json::Kind::array, "the \"nodes\" of a " + node.typeName, "a list in [ ]")) {
    node.kind = NodeDescription::Kind::unknown;
    return;
  }

  node.repetition = readRepetition(fields["count"], fields["index"]);
  std::map<std::string, int> counts;
  for (const Json& item : list->items) {
    if (!admit(item)) break;
    NodeDescription child = readNode(item, scope);
    const int count = ++counts[child.typeName];
    child.name = count == 1 ? child.typeName : fmt::format("{}#{}", child.typeName, count);
    checkFeed(node, child);
    node.children.push_back(std::move(child));
  }
  if (node.children.empty()) return;

  const auto isFed = [](const NodeDescription& child) {
    return child.feedInput || child.kind == NodeDescription::Kind::unknown;
  };
  const bool isSeries = node.kind == NodeDescription::Kind::series;
  const auto first = node.children.begin();
  const auto end = node.children.end();
  node.isStereo =
      std::any_of(isSeries ? end - 1 : first, end, [](const NodeDescription& child) { return child.isStereo; });
  if (std::any_of(first, isSeries ? first + 1 : end, isFed)) return;
  node.feedInput.reset();
  if (!node.inputs.empty()) {
    report_.warn(node.inputs[0].keySpot, fmt::format("this \"in\" is never heard: {} no input",
                                                     isSeries ? "the first node takes" : "the nodes take"));
  }
}

void NodeReader::checkFeed(const NodeDescription& group, const NodeDescription& child) {
  if (child.kind == NodeDescription::Kind::unknown) return;
  for (const GivenInput& input : child.inputs) {
    if (input.index != child.feedInput) continue;
    report_.error(input.keySpot,
                  fmt::format("a node in a {0} is fed by the {0}, so it cannot have its own \"in\"", group.typeName));
  }
  if (group.kind != NodeDescription::Kind::series || child.feedInput) return;
  if (group.repetition && group.repetition->count > 1) {
    report_.error(child.spot, fmt::format("this {} takes no input, so each copy would cut off those before it; to sum "
                                          "the copies, repeat a parallel",
                                          child.typeName));
  } else if (!group.children.empty()) {
    report_.error(child.spot,
                  fmt::format("this {} takes no input, so it would cut off the nodes before it; put it first "
                              "in the series, or in a parallel",
                              child.typeName));
  }
}

}  // namespace ringdown

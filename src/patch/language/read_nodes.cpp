#include "patch/language/read_nodes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <utility>

#include "base/text.hpp"
#include "nodes/registry.hpp"
#include "patch/language/fields.hpp"
#include "patch/language/read_setting.hpp"

namespace ringdown {

std::vector<NodeDescription> NodeReader::read(const Json* nodes, const ModuleScope& scope) {
  std::vector<NodeDescription> described;
  for (const Json& member : namedMembers(report_, nodes)) {
    if (!admit(member)) break;
    described.emplace_back(readNode(member, scope)).name = member.key;
  }
  return described;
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
    case NodeDescription::Kind::builtIn: readBuiltIn(node, json); break;
    case NodeDescription::Kind::module: readModuleUse(node, json); break;
    case NodeDescription::Kind::series:
    case NodeDescription::Kind::parallel: readGroup(node, json, scope); break;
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
    report_.error(type.spot, fmt::format("there is no node type {}{}", inQuotes(type.text),
                                         report_.canSuggest()
                                             ? report_.suggestion(type.text, ModuleCatalog::typeNames(scope), hint)
                                             : hint));
  } else if (!module->isBroken) {
    module->isUsed = true;
    node.kind = NodeDescription::Kind::module;
    node.module = module;
    node.typeName = module->name;
  }
}

void NodeReader::give(NodeDescription& node, std::size_t input, const Json& json) {
  node.inputs.push_back({input, json.keySpot, readExpression(report_, json, node.inputName(input))});
}

void NodeReader::readBuiltIn(NodeDescription& node, const Json& json) {
  const NodeType& type = *node.type;
  std::vector<std::string> keys = namesOf(type.inputs);
  for (const SettingSpec& setting : type.settings) keys.emplace_back(setting.name);
  keys.emplace_back("type");
  const Members members(report_, json, std::move(keys), type.name);
  node.isDamaged = members.hadUnknownKeys();
  node.isStereo = type.isStereo();

  for (std::size_t input = 0; input < type.inputs.size(); ++input) {
    if (type.inputs[input].name == "in") node.feedInput = input;
    if (const Json* given = members[type.inputs[input].name]) give(node, input, *given);
  }
  for (const SettingSpec& spec : type.settings) {
    const Json* given = members[spec.name];
    if (given == nullptr) continue;
    std::optional<GivenSetting> setting = readSetting(report_, *given, spec);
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
  if (group.kind == NodeDescription::Kind::series && !group.children.empty() && !child.feedInput) {
    report_.error(child.spot,
                  fmt::format("this {} takes no input, so it would cut off the nodes before it; put it first "
                              "in the series, or in a parallel",
                              child.typeName));
  }
}

}  // namespace ringdown

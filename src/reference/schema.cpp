#include "reference/schema.hpp"

#include <cmath>
#include <nlohmann/json.hpp>

#include "nodes/registry.hpp"
#include "patch/language/keys.hpp"
#include "patch/limits.hpp"
#include "reference/reference.hpp"

namespace ringdown {
namespace {

using Schema = nlohmann::json;

Schema refTo(const std::string& definition) { return Schema::object({{"$ref", "#/definitions/" + definition}}); }

Schema ofType(const char* type) { return Schema::object({{"type", type}}); }

Schema withKey(const char* key, Schema value) {
  Schema schema = Schema::object();
  schema[key] = std::move(value);
  return schema;
}

Schema anyOf(Schema first, Schema second) {
  return withKey("anyOf", Schema::array({std::move(first), std::move(second)}));
}

Schema requiring(const std::vector<std::string>& keys) { return withKey("required", keys); }

/// Draft 7 ignores what stands beside a $ref, so that is wrapped.
Schema described(Schema schema, std::string_view help) {
  if (schema.contains("$ref")) schema = withKey("allOf", Schema::array({schema}));
  if (!help.empty()) schema["description"] = help;
  return schema;
}

/// A number in range, or an expression.
Schema numberSchema(Range range = {}, const char* type = "number") {
  Schema schema = withKey("type", Schema::array({type, "string"}));
  if (std::isfinite(range.min)) schema["minimum"] = range.min;
  if (std::isfinite(range.max)) schema["maximum"] = range.max;
  return schema;
}

Schema listOf(Schema item, std::size_t least, std::size_t most) {
  return {{"type", "array"}, {"items", std::move(item)}, {"minItems", least}, {"maxItems", most}};
}

Schema byName(Schema item) {
  return {{"type", "object"}, {"propertyNames", refTo("name")}, {"additionalProperties", std::move(item)}};
}

Schema closedObject() {
  return {{"type", "object"}, {"additionalProperties", false}, {"properties", Schema::object()}};
}

Schema keySchema(const KeySpec& key, const Schema& structures) {
  switch (key.kind) {
    case KeySpec::Kind::text: return ofType("string");
    case KeySpec::Kind::number: return numberSchema(key.range);
    case KeySpec::Kind::integer: return numberSchema(key.range, "integer");
    case KeySpec::Kind::boolean: return ofType("boolean");
    case KeySpec::Kind::choice: return withKey("enum", key.choices);
    case KeySpec::Kind::structure: break;
  }
  return structures.at(std::string(key.name));
}

Schema objectSchema(const std::vector<KeySpec>& keys, const Schema& structures) {
  Schema schema = closedObject();
  for (const KeySpec& key : keys)
    schema["properties"][std::string(key.name)] = described(keySchema(key, structures), key.help);
  return schema;
}

Schema settingSchema(const SettingSpec& setting) {
  Schema item = numberSchema(setting.range);
  const auto columns = static_cast<std::size_t>(setting.columns);
  switch (setting.kind) {
    case SettingSpec::Kind::choice: return withKey("enum", setting.choices);
    case SettingSpec::Kind::number: return item;
    case SettingSpec::Kind::integer: return numberSchema(setting.range, "integer");
    case SettingSpec::Kind::numbers: break;
    case SettingSpec::Kind::table: item = listOf(item, columns, columns); break;
    case SettingSpec::Kind::roots: item = anyOf(item, listOf(item, 2, 2)); break;
    case SettingSpec::Kind::records:
      item = closedObject();
      for (const SettingSpec::Field& field : setting.fields) {
        item["properties"][std::string(field.name)] = described(numberSchema(field.range), field.help);
      }
      break;
  }
  return listOf(item, 0, setting.maxItems);
}

Schema typeSchema(const TypeReference& entry) {
  Schema schema = closedObject();
  Schema& properties = schema["properties"];
  properties["type"] = described(Schema::object(), entry.summary);
  const NodeType* type = findNodeType(entry.name);
  if (type != nullptr) {
    for (const InputSpec& input : type->inputs) properties[std::string(input.name)] = numberSchema(input.range);
    for (const SettingSpec& setting : type->settings) properties[std::string(setting.name)] = settingSchema(setting);
  } else if (!entry.isModule) {
    properties["nodes"] =
        listOf(withKey("allOf", Schema::array({refTo("node"), withKey("not", requiring({"in"}))})), 0, limits::nodes);
  }
  for (const KeyReference& key : entry.keys) {
    if (key.isFixed && !properties.contains(key.name)) continue;
    std::string help = key.help;
    if (!key.values.empty()) help += " (" + key.values + ")";
    if (key.fallback == "required") schema["required"].push_back(key.name);
    if (key.fallback != "required" && !key.fallback.empty())
      help += (help.empty() ? "Default: " : " Default: ") + key.fallback + ".";
    properties[key.name] = described(properties.value(key.name, numberSchema()), help);
  }
  return schema;
}

void defineNodes(Schema& definitions) {
  Schema names = Schema::array();
  Schema summaries = Schema::array();
  Schema cases = Schema::array();
  for (const TypeReference& entry : typeReferences()) {
    names.push_back(entry.name);
    summaries.push_back(entry.summary);
    definitions["node." + entry.name] = typeSchema(entry);
    Schema condition = requiring({"type"});
    condition["properties"]["type"]["const"] = entry.name;
    cases.push_back({{"if", condition}, {"then", refTo("node." + entry.name)}});
  }
  definitions["type"] = {{"enum", names}, {"enumDescriptions", summaries}};
  Schema& node = definitions["node"] = requiring({"type"});
  node["type"] = "object";
  node["properties"]["type"] = described(anyOf(refTo("type"), refTo("name")), "A node type, or a module's name.");
  node["allOf"] = cases;
}

/// A schema cannot look a name up under `modules`, but where there are none every type must be a known one.
Schema knownTypesRule(Schema& definitions) {
  Schema& body = definitions["knownTypes"];
  body["items"] = refTo("knownTypes");
  body["properties"] = {{"type", refTo("type")}, {"voice", refTo("knownTypes")}};
  body["properties"]["nodes"] = {{"items", refTo("knownTypes")}, {"additionalProperties", refTo("knownTypes")}};
  return {{"if", anyOf(requiring({"modules"}), anyOf(requiring({"inputs"}), requiring({"outputs"})))},
          {"else", refTo("knownTypes")}};
}

}  // namespace

std::string patchSchema() {
  const Schema span = listOf(numberSchema({0, 127}, "integer"), 2, 2);
  const Schema channel = numberSchema({1, 16}, "integer");
  const Schema structures{
      {"params", byName(anyOf(numberSchema(), refTo("param")))},
      {"tuning", objectSchema(tuningKeys(), {})},
      {"modules", byName(anyOf(ofType("string"), refTo("module")))},
      {"voice", anyOf(refTo("voice"), listOf(refTo("voice"), 0, limits::layers))},
      {"nodes", byName(refTo("node"))},
      {"out", anyOf(numberSchema(), listOf(numberSchema(), 2, 2))},
      {"keys", anyOf(span, listOf(span, 1, 128))},
      {"velocities", span},
      {"channel", anyOf(channel, listOf(channel, 1, 16))},
      {"glide", numberSchema(glideRange)},
      {"bend_range", anyOf(numberSchema(bendRange), listOf(numberSchema(bendRange), 2, 2))},
      {"inputs", byName(numberSchema())},
      {"outputs", byName(numberSchema())},
  };

  Schema definitions;
  definitions["name"] = {
      {"type", "string"}, {"pattern", "^[A-Za-z_][A-Za-z0-9_]*$"}, {"maxLength", limits::nameLength}};
  definitions["param"] = objectSchema(paramKeys(), structures);
  definitions["param"].update(requiring({"value"}));
  definitions["param"]["dependencies"]["cc"] = Schema::array({"min", "max"});
  definitions["voice"] = objectSchema(voiceKeys(), structures);
  definitions["voice"].update(requiring({"out"}));
  definitions["module"] = objectSchema(moduleKeys(), structures);
  definitions["module"]["oneOf"] = Schema::array({requiring({"out"}), requiring({"outputs"})});
  defineNodes(definitions);

  Schema schema = objectSchema(patchKeys(), structures);
  for (const char* key : {"inputs", "outputs"}) {
    schema["properties"][key] = described(structures.at(key), "Only in a file that holds a module.");
    schema["dependencies"][key] = refTo("module");
  }
  schema["properties"]["version"]["type"] = "integer";
  schema.update(knownTypesRule(definitions));
  schema.update({{"$schema", "http://json-schema.org/draft-07/schema#"},
                 {"title", "Ringdown patch"},
                 {"allowComments", true},
                 {"allowTrailingCommas", true},
                 {"definitions", definitions}});
  return schema.dump(2) + "\n";
}

}  // namespace ringdown

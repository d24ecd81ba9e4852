#include "reference/schema.hpp"

#include <cmath>
#include <nlohmann/json.hpp>

#include "nodes/registry.hpp"
#include "patch/factory.hpp"
#include "patch/language/keys.hpp"
#include "patch/language/read_setting.hpp"
#include "patch/language/zones.hpp"
#include "reference/reference.hpp"
#include "show/keys.hpp"
#include "show/limits.hpp"
#include "show/rig.hpp"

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
    case KeySpec::Kind::expression: return anyOf(numberSchema(key.range), ofType("boolean"));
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
    case SettingSpec::Kind::soundFile: return ofType("string");
    case SettingSpec::Kind::integer: return numberSchema(setting.range, "integer");
    case SettingSpec::Kind::numbers: break;
    case SettingSpec::Kind::table: item = listOf(item, columns, columns > 0 ? columns : setting.maxItems); break;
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
    if (const SettingSpec* list = repeatableList(*type)) {
      properties["count"]["maximum"] = list->maxItems;
      properties["index"] = refTo("name");
    }
  } else if (!entry.isModule) {
    properties["count"] = numberSchema({1, limits::nodes}, "integer");
    properties["index"] = refTo("name");
    properties["nodes"] =
        listOf(withKey("allOf", Schema::array({refTo("node"), withKey("not", requiring({"in"}))})), 0, limits::nodes);
  }
  for (const KeyReference& key : entry.keys) {
    const bool isOfItem = key.name.find('[') != std::string::npos;
    if (isOfItem) continue;
    std::string help = key.help;
    if (!key.values.empty()) help += " (" + key.values + ")";
    if (key.fallback == "required") schema["required"].push_back(key.name);
    if (key.fallback != "required" && !key.fallback.empty())
      help += (help.empty() ? "Default: " : " Default: ") + key.fallback + ".";
    Schema value = properties.value(key.name, numberSchema());
    if (key.name == "in") value = anyOf(value, listOf(value, 2, 2));
    properties[key.name] = described(value, help);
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

/// The keys that a voice and a part share.
Schema zoneStructures() {
  const Schema span = listOf(numberSchema(midiValues, "integer"), 2, 2);
  const Schema channel = numberSchema({1, 16}, "integer");
  return {{"keys", anyOf(span, listOf(span, 1, 128))},
          {"velocities", span},
          {"channel", anyOf(channel, listOf(channel, 1, 16))}};
}

Schema objectSchema(const std::vector<KeySpec>& keys, const Schema& structures, const std::string& requiredKey) {
  Schema schema = objectSchema(keys, structures);
  schema.update(requiring({requiredKey}));
  return schema;
}

std::string schemaText(Schema schema, const char* title, Schema definitions) {
  definitions["name"] = {
      {"type", "string"}, {"pattern", "^[A-Za-z_][A-Za-z0-9_]*$"}, {"maxLength", limits::nameLength}};
  schema["properties"]["version"]["type"] = "integer";
  schema.update({{"$schema", "http://json-schema.org/draft-07/schema#"},
                 {"title", title},
                 {"allowComments", true},
                 {"allowTrailingCommas", true},
                 {"definitions", std::move(definitions)}});
  return schema.dump(2) + "\n";
}

Schema rigObjectSchema(Schema& definitions) {
  const Schema midiValue = numberSchema(midiValues, "integer");
  Schema structures = zoneStructures();
  structures["key"] = midiValue;
  structures["invert"] = anyOf(midiValue, listOf(midiValue, 0, 128));
  structures["velocity"] = listOf(listOf(numberSchema(midiValues), 2, 2), 1, 128);

  Schema& fader = definitions["fader"] = objectSchema(controlKeys(), structures, "cc");
  fader["properties"].erase("key");
  Schema& button = definitions["switch"] = objectSchema(controlKeys(), structures);
  button["properties"].erase("encoder");
  button["oneOf"] = Schema::array({requiring({"cc"}), requiring({"key"})});
  for (const char* key : {"next", "previous", "tap", "panic"}) structures[key] = refTo("switch");
  structures["volume"] = refTo("fader");
  structures["knobs"] = listOf(anyOf(refTo("fader"), ofType("null")), 0, limits::controls);
  structures["params"] = byName(refTo("fader"));
  structures["controls"] = objectSchema(controlTargetKeys(), structures);
  structures["keyboards"] = {{"type", "object"},
                             {"additionalProperties", objectSchema(keyboardKeys(), structures)},
                             {"maxProperties", Rig::mostKeyboards}};
  return objectSchema(rigKeys(), structures);
}

}  // namespace

std::string showSchema() {
  Schema definitions;
  Schema structures = zoneStructures();
  structures["rig"] = anyOf(ofType("string"), rigObjectSchema(definitions));
  structures["set"] = byName(numberSchema());
  structures["songs"] = listOf(anyOf(refTo("patch"), refTo("song")), 1, limits::songs);
  structures["parts"] = listOf(anyOf(refTo("patch"), refTo("part")), 1, limits::parts);
  structures["effects"] = listOf(anyOf(refTo("patch"), refTo("effect")), 0, limits::effects);
  structures["master"] = structures["effects"];
  definitions["patch"] = {{"type", "string"}, {"minLength", 1}, {"examples", factoryPatchNames()}};
  definitions["song"] = objectSchema(songKeys(), structures, "parts");
  definitions["part"] = objectSchema(partKeys(), structures, "patch");
  definitions["effect"] = objectSchema(effectKeys(), structures, "patch");
  for (const char* use : {"part", "effect"}) definitions[use]["properties"]["patch"].update(definitions["patch"]);
  return schemaText(objectSchema(showKeys(), structures, "songs"), "Ringdown show", definitions);
}

std::string rigSchema() {
  Schema definitions;
  Schema schema = rigObjectSchema(definitions);
  return schemaText(std::move(schema), "Ringdown rig", definitions);
}

std::string patchSchema() {
  Schema structures{
      {"params", byName(anyOf(numberSchema(), refTo("param")))},
      {"tuning", objectSchema(tuningKeys(), {})},
      {"modules", byName(anyOf(ofType("string"), refTo("module")))},
      {"voice", anyOf(refTo("voice"), listOf(refTo("voice"), 0, limits::layers))},
      {"nodes", byName(refTo("node"))},
      {"out", anyOf(numberSchema(), listOf(numberSchema(), 2, 2))},
      {"sequence", objectSchema(sequenceKeys(), {}, "gate")},
      {"arp", objectSchema(arpKeys(), {})},
      {"glide", numberSchema(glideRange)},
      {"bend_range", anyOf(numberSchema(bendRange), listOf(numberSchema(bendRange), 2, 2))},
      {"inputs", byName(numberSchema())},
      {"outputs", byName(numberSchema())},
  };
  structures.update(zoneStructures());

  Schema definitions;
  definitions["param"] = objectSchema(paramKeys(), structures, "value");
  definitions["param"]["dependencies"]["cc"] = Schema::array({"min", "max"});
  definitions["voice"] = objectSchema(voiceKeys(), structures, "out");
  definitions["voice"]["properties"]["name"]["allOf"] = Schema::array({refTo("name")});
  definitions["module"] = objectSchema(moduleKeys(), structures);
  definitions["module"]["oneOf"] = Schema::array({requiring({"out"}), requiring({"outputs"})});
  defineNodes(definitions);

  Schema schema = objectSchema(patchKeys(), structures);
  for (const char* key : {"inputs", "outputs"}) {
    schema["properties"][key] = described(structures.at(key), "Only in a file that holds a module.");
    schema["dependencies"][key] = refTo("module");
  }
  schema.update(knownTypesRule(definitions));
  return schemaText(std::move(schema), "Ringdown patch", definitions);
}

}  // namespace ringdown

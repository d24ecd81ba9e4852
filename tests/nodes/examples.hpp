// Patches made from a node's declaration alone.
#pragma once

#include <nlohmann/json.hpp>

#include "common.hpp"
#include "nodes/registry.hpp"
#include "support/example_sounds.hpp"

namespace ringdown::test {

using Json = nlohmann::json;

/// The node's example, with noise in its audio inputs and wherever it reads `input`.
inline Json exampleOf(const NodeType& type) {
  Json node = Json::parse("{" + withExampleSound(type.example) + "}");
  node["type"] = type.name;
  if (type.name == "clock") node["every"] = 0.04;  // So that it ticks within the tests' short sounds.
  for (const InputSpec& input : type.inputs) {
    const std::string name(input.name);
    if (input.role == InputSpec::Role::audio || node.value(name, Json()) == "input") node[name] = "0.5 * hiss";
  }
  return node;
}

inline std::string patchWith(const NodeType& type, const Json& node, Where where) {
  Json part = Json::parse(
      R"({"nodes": {"hiss": {"type": "noise"}, "wild": {"type": "noise"}, "lfo": {"type": "sine", "freq": 70}}})");
  part["nodes"]["n"] = node;
  part["out"] = {"n." + std::string(type.outputs.front().name), "n." + std::string(type.outputs.back().name)};
  if (type.outputs.size() == 1) part["out"] = "n";
  return (where == Where::top ? part : Json{{"voice", part}}).dump();
}

inline bool loads(const NodeType& type, const Json& node) {
  try {
    return patchFrom(patchWith(type, node, Where::voice)) != nullptr;
  } catch (const std::exception&) {
    return false;
  }
}

/// Gives every input that can join the node a value.
inline Json filledIn(const NodeType& type, Json node) {
  for (const InputSpec& input : type.inputs) {
    Json wider = node;
    if (wider.emplace(input.name, input.fallback).second && loads(type, wider)) node = wider;
  }
  return node;
}

/// The example in each of its forms. Inputs that exclude one another are found by trying what loads.
inline std::vector<Json> formsOf(const NodeType& type) {
  const Json example = exampleOf(type);
  std::vector<Json> forms{filledIn(type, example)};
  Json bare = example;
  for (const InputSpec& input : type.inputs) {
    if (input.presence == InputSpec::Presence::optional) bare.erase(std::string(input.name));
  }
  if (bare != example && loads(type, bare)) forms.push_back(filledIn(type, bare));
  return forms;
}

}  // namespace ringdown::test

#pragma once

#include <stdexcept>
#include <string>

#include "patch/load/load.hpp"

namespace ringdown::test {

inline std::shared_ptr<const Patch> patchFrom(const std::string& text) { return loadPatchText(text, 48000).orThrow(); }

/// Each on a line, as "line:column: message".
inline std::string diagnosticsOf(const LoadResult& result, Severity severity) {
  std::string lines;
  for (const Diagnostic& diagnostic : result.diagnostics) {
    if (diagnostic.severity != severity) continue;
    lines += std::to_string(diagnostic.place.line) + ":" + std::to_string(diagnostic.place.column) + ": " +
             diagnostic.message + "\n";
  }
  return lines;
}

inline std::string errorsIn(const std::string& text) {
  return diagnosticsOf(loadPatchText(text, 48000), Severity::error);
}

inline std::string warningsIn(const std::string& text) {
  return diagnosticsOf(loadPatchText(text, 48000), Severity::warning);
}

/// Of a patch whose left output folds to a constant.
inline double constantOut(const Patch& patch) {
  const auto constant = patch.graph.constantOf(patch.graph.output[0]);
  if (!constant) throw std::runtime_error("the output is not constant");
  return *constant;
}

inline const Node& nodeNamed(const Patch& patch, const std::string& name, int layer = topLevel) {
  for (const Node& node : patch.graph.nodes) {
    if (node.name == name && node.layer == layer) return node;
  }
  throw std::runtime_error("there is no node " + name);
}

inline const Value& inputOf(const Patch& patch, const Node& node, std::string_view input) {
  for (std::size_t index = 0; index < node.inputs.size(); ++index) {
    if (node.type->inputs[index].name == input) return patch.graph[node.inputs[index]];
  }
  throw std::runtime_error("there is no input " + std::string(input));
}

/// Whether the engine is given the very same thing to play.
inline bool soundAlike(const Patch& a, const Patch& b) {
  bool alike = a.graph.values() == b.graph.values() && a.graph.output == b.graph.output &&
               a.graph.layerOutputs == b.graph.layerOutputs && a.graph.nodes.size() == b.graph.nodes.size() &&
               a.params == b.params && a.layers == b.layers && a.tuning == b.tuning;
  for (std::size_t id = 0; alike && id < a.graph.nodes.size(); ++id) {
    const Node& x = a.graph.nodes[id];
    const Node& y = b.graph.nodes[id];
    alike = x.name == y.name && x.type == y.type && x.inputs == y.inputs && x.setup == y.setup;
  }
  return alike;
}

inline std::string repeated(const std::string& text, std::size_t count) {
  std::string all;
  for (std::size_t i = 0; i < count; ++i) all += text;
  return all;
}

}  // namespace ringdown::test

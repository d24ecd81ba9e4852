#include "response/signal_names.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optional>

#include "base/error.hpp"
#include "base/text.hpp"
#include "patch/json/report.hpp"
#include "patch/language/names.hpp"

namespace ringdown {
namespace {

template <class Visit>
void forEachBlock(const std::vector<WrittenNode>& blocks, const Visit& visit) {
  for (const WrittenNode& block : blocks) {
    visit(block);
    forEachBlock(block.children, visit);
  }
}

std::vector<ValueId> sidesOf(const WrittenNode& block) {
  const auto left = block.ports.find("left");
  const auto right = block.ports.find("right");
  if (left == block.ports.end() || right == block.ports.end() || block.ports.contains("out")) return {block.out};
  return {left->second, right->second};
}

std::optional<NamedSignal> findInLayer(const Patch& patch, const std::string& name, int layer) {
  std::optional<NamedSignal> found;
  // A layer's "out" block follows its nodes, so a node of that name hides it.
  forEachBlock(patch.blocks, [&](const WrittenNode& block) {
    if (found || block.layer != layer || !name.starts_with(block.name)) return;
    const std::string rest = name.substr(block.name.size());
    if (rest.empty()) found = {sidesOf(block), layer};
    for (const auto& [port, value] : block.ports) {
      if (rest == "." + port) found = {{value}, layer};
    }
  });
  return found;
}

/// It has no sides when the patch never reads it.
std::optional<NamedSignal> findSource(const Patch& patch, const std::string& name, const std::vector<int>& layers) {
  const auto param = patch.findParam(name);
  const auto reference = param ? Reference{Reference::Kind::source, Source::param, static_cast<int>(*param)}
                               : findPatchName(name, patch.layers);
  const bool isMean = reference && reference->kind == Reference::Kind::sourceMean;
  if (!reference || (!isMean && reference->kind != Reference::Kind::source)) return std::nullopt;
  NamedSignal signal;
  const std::vector<Value>& values = patch.graph.values();
  for (const int layer : layers) {
    for (ValueId id = 0; id < static_cast<ValueId>(values.size()); ++id) {
      const Value& value = values[id];
      if (value.kind != Value::Kind::source || value.source != reference->source || value.layer != layer) continue;
      if (value.index != reference->index && !(isMean && value.index == reference->index + 1)) continue;
      if (signal.sides.empty()) signal.layer = layer;
      signal.sides.push_back(id);
    }
  }
  return signal;
}

}  // namespace

NamedSignal findSignal(const Patch& patch, const std::string& name, const OperatingPoint& point) {
  std::vector<int> layers{topLevel};
  for (int layer = 0; layer < static_cast<int>(patch.layers.size()); ++layer) layers.push_back(layer);
  std::stable_partition(layers.begin() + 1, layers.end(),
                        [&](int layer) { return patch.layers[layer].plays(point.key, point.velocity); });

  for (const int layer : layers) {
    if (auto found = findInLayer(patch, name, layer)) return *found;
  }
  constexpr std::string_view voicePrefix = "voice.";
  for (const int layer : layers) {
    if (layer == topLevel || !name.starts_with(voicePrefix)) continue;
    if (auto found = findInLayer(patch, name.substr(voicePrefix.size()), layer)) return *found;
  }
  if (auto found = findSource(patch, name, layers)) return *found;

  std::vector<std::string> names = builtInNames();
  forEachBlock(patch.blocks, [&](const WrittenNode& block) {
    names.push_back(block.name);
    for (const auto& port : block.ports) names.push_back(block.name + "." + port.first);
  });
  const std::string nearest = nearestName(name, names);
  throw Error(fmt::format(
      "the patch has no signal {}; {}", printable(inQuotes(name)),
      nearest.empty() ? "its nodes are " + someNodeNames(patch) : "did you mean " + inQuotes(nearest) + "?"));
}

std::string someNodeNames(const Patch& patch) {
  std::vector<std::string> names;
  for (const WrittenNode& block : patch.blocks) {
    if (block.type != "out") names.push_back(block.name);
  }
  return names.empty() ? "none" : listed(names, "and");
}

}  // namespace ringdown

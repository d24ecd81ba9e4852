// Any bytes must give a patch or an error, and never both. A patch must play, with a finite output.
#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <set>
#include <string_view>

#include "engine/engine.hpp"
#include "graph/checks.hpp"
#include "patch/load/copy.hpp"
#include "patch/load/load.hpp"
#include "require.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace ringdown;
  const LoadResult result = loadPatchText({reinterpret_cast<const char*>(data), size}, 48000, "absent/patch.json");
  bool hasError = false;
  for (const Diagnostic& diagnostic : result.diagnostics) {
    hasError = hasError || diagnostic.severity == Severity::error;
    test::require(!diagnostic.message.empty() && toString(diagnostic).find('\x1B') == std::string::npos);
  }
  test::require(hasError == (result.patch == nullptr));
  if (!result.patch) return 0;

  const Graph& graph = result.patch->graph;
  const auto isUnknown = [](const Value& value) {
    return value.kind == Value::Kind::source && value.source == Source::blend;
  };
  test::require(std::none_of(graph.values().begin(), graph.values().end(), isUnknown));
  const std::vector<bool> fromVoices = dependsOnVoices(graph);
  for (const ValueId readout : graph.readouts) test::require(graph[readout].layer == topLevel && !fromVoices[readout]);
  // Edits find a node again by its name.
  std::set<std::pair<int, std::string>> names;
  for (const Node& node : graph.nodes) test::require(names.emplace(node.layer, node.name).second);
  const std::string copy = copyOfPatch(*result.patch, result.patch->path, "schema.json");
  test::require(loadPatchText(copy, 48000, result.patch->path).patch != nullptr);

  const auto isLong = [](const Node& node) {
    return node.setup.memoryFloats > (node.layer == topLevel ? 1U << 20 : 1U << 14);
  };
  if (std::any_of(graph.nodes.begin(), graph.nodes.end(), isLong)) return 0;
  Engine engine({result.patch});
  engine.handle(MidiMessage::make(MidiMessage::Kind::noteOn, 0, 60, 100), 1);
  std::array<float, 128> out{};
  engine.process({}, out);
  test::require(std::all_of(out.begin(), out.end(), [](float sample) { return std::abs(sample) <= 1; }));
  return 0;
}

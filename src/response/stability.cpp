#include "response/stability.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <unordered_set>

#include "graph/dependencies.hpp"
#include "patch/json/report.hpp"
#include "response/linearize.hpp"
#include "response/loop_verdict.hpp"

namespace ringdown {
namespace {

/// The work allowed for the whole patch, which takes a fraction of a second.
constexpr double stabilityWork = 3e7;

std::string describeGrowth(Complex pole, double sampleRate) {
  return fmt::format(" (a pole at radius {:.{}g} and {:.4g} Hz grows by {:.3g} dB a second)", std::abs(pole),
                     std::abs(pole) < 1.00001 ? 10 : 7,
                     std::round(std::abs(std::arg(pole)) * sampleRate / (0.2 * std::numbers::pi)) / 10,
                     20 * std::log10(std::abs(pole)) * sampleRate);
}

/// Nothing when the loop is all inside one node, since a node keeps itself stable.
std::optional<Diagnostic> warningFor(const Patch& patch, const FeedbackLoop& loop, double& workLeft) {
  std::vector<std::string> names;
  std::unordered_set<NodeId> named;
  const Node* delay = nullptr;
  for (const Link& link : loop.links()) {
    if (link.node < 0 || !named.insert(link.node).second) continue;
    const Node& node = patch.graph.nodes[link.node];
    names.push_back(inQuotes(node.name));
    if (delay == nullptr && node.type->breaksLoops) delay = &node;
  }
  const auto joinsNodes = [](const Link& link) { return link.node < 0; };
  if (delay == nullptr || std::none_of(loop.links().begin(), loop.links().end(), joinsNodes)) return std::nullopt;
  const LoopVerdict verdict = verdictOn(loop, workLeft);
  if (verdict.stability != Stability::unstable) return std::nullopt;
  return Diagnostic{
      Severity::warning, delay->place,
      fmt::format("the loop through {} is unstable at the default settings{}; lower its gain, or hold it with tanh()",
                  listed(names, "and"), verdict.pole ? describeGrowth(*verdict.pole, patch.sampleRate) : "")};
}

}  // namespace

std::vector<Diagnostic> stabilityWarnings(const Patch& patch) {
  const Graph& graph = patch.graph;
  const Dependencies dependencies(graph);
  std::vector<std::vector<int>> tangles;
  for (const std::span<const int> members : dependencies.components(rootsOf(graph))) {
    if (members.size() > 1) tangles.emplace_back(members.begin(), members.end());
  }

  std::vector<Diagnostic> warnings;
  double workLeft = stabilityWork;
  for (int layer = topLevel; layer < static_cast<int>(patch.layers.size()); ++layer) {
    OperatingPoint point;
    if (layer != topLevel) {
      const Layer& voice = patch.layers[layer];
      point.key = voice.nearestKeyTo(point.key);
      point.velocity = std::clamp(point.velocity, voice.lowVelocity, voice.highVelocity);
    }
    HeldValues held(patch, point);
    for (const std::vector<int>& members : tangles) {
      // Values come before nodes, and every loop has one.
      const ValueId first = *std::min_element(members.begin(), members.end());
      if (graph[first].layer != layer) continue;
      const std::unordered_set<int> inside(members.begin(), members.end());
      Linearizer linearizer(graph, held, [&](ValueId value) { return inside.contains(value); });
      try {
        for (const int vertex : members) {
          if (!dependencies.isNode(vertex)) linearizer.vertexOf(vertex);
        }
      } catch (const NotLinear&) {
        continue;
      }
      for (const FeedbackLoop& loop : loopsOf(linearizer.network())) {
        if (auto warning = warningFor(patch, loop, workLeft)) warnings.push_back(std::move(*warning));
      }
    }
  }
  return warnings;
}

}  // namespace ringdown

#include "response/response.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"
#include "graph/dependencies.hpp"
#include "patch/json/report.hpp"
#include "response/frequency_sweep.hpp"
#include "response/linearize.hpp"
#include "response/network_roots.hpp"
#include "response/signal_names.hpp"

namespace ringdown {
namespace {

/// Where the test signal goes in and where it is read.
struct Probe {
  std::string fromName;
  std::string toName;
  NamedSignal from;
  NamedSignal to;
  std::vector<NodeId> fedNodes;  ///< Those whose unconnected input takes the signal.
};

std::vector<int> soundingLayers(const Patch& patch, const Probe& probe, const OperatingPoint& point) {
  std::vector<int> layers;
  for (int layer = 0; layer < static_cast<int>(patch.layers.size()); ++layer) {
    if (layer == probe.from.layer || patch.layers[layer].plays(point.key, point.velocity)) layers.push_back(layer);
  }
  return layers;
}

/// By the vertices of Dependencies: whether the test signal gets there.
std::vector<bool> reachedBy(const Graph& graph, const Probe& probe, const std::vector<int>& layers) {
  const Dependencies dependencies(graph);
  std::vector<std::vector<int>> readers(dependencies.size());
  for (int vertex = 0; vertex < dependencies.size(); ++vertex) {
    const bool isVoices = !dependencies.isNode(vertex) && graph[vertex].kind == Value::Kind::source &&
                          graph[vertex].source == Source::voices;
    if (isVoices) {
      const int bus = graph[vertex].index;
      for (const int layer : layers) {
        if (busCarries(bus, layer)) readers[graph.layerOutputs[layer][bus % 2]].push_back(vertex);
      }
    } else {
      for (int i = 0; i < dependencies.neededCount(vertex); ++i)
        readers[dependencies.needed(vertex, i)].push_back(vertex);
    }
  }
  std::vector<int> pending = probe.from.sides;
  for (const NodeId node : probe.fedNodes) pending.push_back(dependencies.vertexOf(node));
  std::vector<bool> reached(dependencies.size());
  while (!pending.empty()) {
    const int vertex = pending.back();
    pending.pop_back();
    if (!reached[vertex]) pending.insert(pending.end(), readers[vertex].begin(), readers[vertex].end());
    reached[vertex] = true;
  }
  return reached;
}

std::string describeStopped(const HeldValues& held) {
  std::vector<std::string> parts;
  for (const auto& [name, value] : held.stopped()) parts.push_back(fmt::format("{} at {:.6g}", inQuotes(name), value));
  return listed(parts, "and");
}

std::vector<SeriesPart> stagesFor(const Patch& patch, const Probe& probe, const OperatingPoint& point,
                                  HeldValues& held) {
  const std::vector<int> layers = soundingLayers(patch, probe, point);
  const std::vector<bool> reached = reachedBy(patch.graph, probe, layers);
  const std::string from = printable(inQuotes(probe.fromName));
  const std::string to = printable(inQuotes(probe.toName));
  if (std::none_of(probe.to.sides.begin(), probe.to.sides.end(), [&](ValueId side) { return reached[side]; })) {
    throw Error(fmt::format("{} does not depend on {}; the patch's nodes are {}", to, from, someNodeNames(patch)));
  }

  Linearizer linearizer(patch.graph, held, [&](ValueId value) { return reached[value]; });
  Network& network = linearizer.network();
  const int source = network.addVertex();
  const int sink = network.addVertex();
  for (const ValueId side : probe.from.sides) linearizer.replace(side, source);
  for (const NodeId node : probe.fedNodes) linearizer.feed(node, source);
  for (const int layer : layers) linearizer.sound(layer);
  for (const ValueId side : probe.to.sides) {
    network.addGain(linearizer.vertexOf(side), sink, 1.0 / static_cast<double>(probe.to.sides.size()));
  }
  std::vector<SeriesPart> parts = seriesPartsBetween(network, source, sink);
  if (parts.empty()) {
    throw Error(fmt::format("nothing gets from {} to {} {}", from, to,
                            held.stopped().empty() ? "at these settings" : "with " + describeStopped(held)));
  }
  return parts;
}

Response responseFor(const Patch& patch, const Probe& probe, const ResponseOptions& options) {
  HeldValues held(patch, options.point);
  const std::vector<SeriesPart> parts = stagesFor(patch, probe, options.point, held);
  NetworkRoots roots = rootsOf(parts, options.maxRoots);
  Response response{.from = probe.fromName,
                    .to = probe.toName,
                    .sampleRate = patch.sampleRate,
                    .poles = std::move(roots.poles),
                    .zeros = std::move(roots.zeros),
                    .delaySamples = roots.delaySamples,
                    .stability = roots.stability};
  const FrequencySweep sweep(parts, patch.sampleRate);
  const double work = 4 * std::pow(static_cast<double>(options.maxRoots), 2);
  if (options.freqsHz.empty()) response.points = sweep.sweep(response, options.sweepPoints, work);
  for (const double hz : options.freqsHz) response.points.push_back(sweep.at(hz));
  response.peak = sweep.peak(response, work);
  for (const auto& [name, value] : held.stopped()) {
    response.notes.push_back(fmt::format("{} moves, so it is held at {:.6g}.", inQuotes(name), value));
  }
  return response;
}

}  // namespace

Response signalResponse(const Patch& patch, const std::string& from, const std::string& to,
                        const ResponseOptions& options) {
  Probe probe{from, to, findSignal(patch, from, options.point), findSignal(patch, to, options.point)};
  // A constant is shared with every other use of that number.
  std::erase_if(probe.from.sides, [&](ValueId side) { return patch.graph.constantOf(side).has_value(); });
  return responseFor(patch, probe, options);
}

Response blockResponse(const Patch& patch, const WrittenNode& block, const ResponseOptions& options) {
  const Graph& graph = patch.graph;
  Probe probe{block.name + ".in", block.name, {.layer = block.layer}, {{block.out}, block.layer}};
  if (block.in >= 0 && !graph.constantOf(block.in)) {
    probe.from.sides = {block.in};
    return responseFor(patch, probe, options);
  }
  for (NodeId id = 0; id < static_cast<NodeId>(graph.nodes.size()); ++id) {
    const Node& node = graph.nodes[id];
    const bool isInside =
        node.layer == block.layer && (node.name == block.name || node.name.starts_with(block.name + "."));
    if (isInside && !node.inputs.empty() && isUnfedInput(graph, node, 0)) probe.fedNodes.push_back(id);
  }
  if (probe.fedNodes.empty()) throw Error(fmt::format("{} has no input, so it has no response", inQuotes(block.name)));
  return responseFor(patch, probe, options);
}

}  // namespace ringdown

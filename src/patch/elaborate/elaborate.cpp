#include "patch/elaborate/elaborate.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "graph/checks.hpp"
#include "patch/elaborate/inliner.hpp"
#include "patch/elaborate/node_setup.hpp"
#include "patch/elaborate/wiring.hpp"
#include "patch/language/fields.hpp"
#include "patch/language/slips.hpp"

namespace ringdown {
namespace {

void checkLoops(const Graph& graph, Wiring& wiring, const std::vector<NodeOrigin>& origins) {
  for (std::vector<NodeId>& loop : illegalLoops(graph)) {
    // Start at the outermost node, and then the first written, which is where the user will look.
    const auto rank = [&](NodeId id) {
      const NodeOrigin& origin = origins[static_cast<std::size_t>(id)];
      return std::pair(origin.scope->prefix.size(), origin.description->spot.offset);
    };
    const auto first =
        std::min_element(loop.begin(), loop.end(), [&](NodeId a, NodeId b) { return rank(a) < rank(b); });
    std::rotate(loop.begin(), first, loop.end());
    std::vector<std::string> names;
    names.reserve(loop.size());
    for (const NodeId id : loop) names.push_back(graph.nodes[static_cast<std::size_t>(id)].name);
    const NodeOrigin& origin = origins[static_cast<std::size_t>(loop.front())];
    wiring.report(Severity::error, *origin.scope, origin.description->spot, loopMessage(names));
  }
}

void checkCrossings(const std::vector<bool>& fromVoices, Wiring& wiring, const Body& top) {
  for (const Wiring::Crossing& crossing : wiring.crossings()) {
    if (!fromVoices[static_cast<std::size_t>(crossing.value)]) continue;
    const Reference& reference = crossing.term->reference;
    wiring.reportTerm(crossing.wire, *crossing.term,
                      reference.kind == Reference::Kind::topLevelNode
                          ? fmt::format("a voice cannot read {}, because that depends on \"voices\"",
                                        inQuotes(top.nodes[static_cast<std::size_t>(reference.index)].name))
                          : "a voice cannot read \"voices\", the sum that it is part of; use a top-level node");
  }
}

/// What plays a voice must be known before the voices run.
void checkReadouts(const Graph& graph, const std::vector<bool>& fromVoices, const Description& description,
                   Report& report) {
  auto value = graph.readouts.begin();
  for (const std::vector<Readout>& readouts : description.readouts) {
    for (const Readout& readout : readouts) {
      const KeySpec& spec = *readout.spec;
      std::string problem;
      if (const std::optional<double> constant = graph.constantOf(*value)) {
        problem =
            numberProblem(spec.name, *constant, spec.range, spec.name == "octaves" ? Numbers::whole : Numbers::any);
      } else if (fromVoices[static_cast<std::size_t>(*value)]) {
        problem = fmt::format("{} plays a voice, so it cannot depend on \"voices\"", inQuotes(spec.name));
      }
      if (!problem.empty()) report.error(readout.expression.spot, problem);
      ++value;
    }
  }
}

void settleEndings(Patch& patch, const Description& description, Report& report) {
  if (patch.layers.empty()) return;
  const std::vector<bool> endless = endlessLayers(patch.graph, patch.paramRanges(), Pressure::lifted);
  const std::vector<bool> endlessIfPressed = endlessLayers(patch.graph, patch.paramRanges(), Pressure::held);
  const std::vector<bool> dies = diesAway(patch.graph, patch.paramRanges());
  const auto fallsSilent = [&](std::size_t layer) {
    const StereoValue& output = patch.graph.layerOutputs[layer];
    return dies[static_cast<std::size_t>(output[0])] && dies[static_cast<std::size_t>(output[1])];
  };
  // An envelope that no release closes must not hold a voice that can no longer sound.
  std::vector<std::string> unclosed(patch.layers.size());
  for (std::size_t id = 0; id < dies.size(); ++id) {
    const Value& value = patch.graph.values()[id];
    if (value.kind != Value::Kind::port || value.layer == topLevel || dies[id]) continue;
    Node& node = patch.graph.nodes[static_cast<std::size_t>(value.node)];
    if (!node.type->isEnvelope) continue;
    node.holdsVoice = !fallsSilent(static_cast<std::size_t>(value.layer));
    unclosed[static_cast<std::size_t>(value.layer)] = node.name;
  }
  for (std::size_t layer = 0; layer < patch.layers.size(); ++layer) {
    patch.layers[layer].dropsPressure = endlessIfPressed[layer] && !endless[layer];
    if (fallsSilent(layer)) continue;
    report.warn(description.voices[layer].outputs.front().expression.spot,
                unclosed[layer].empty()
                    ? "this voice can never end: it goes on after its key is released; multiply it by an adsr"
                    : fmt::format("this voice may never end: releasing its key does not close {}; multiply it by an "
                                  "adsr whose gate is note.gate",
                                  inQuotes(unclosed[layer])));
  }
}

/// Warns when the voices, or the nodes that process them, do not reach the output.
void checkHearing(const Patch& patch, const std::vector<bool>& fromVoices, const Description& description,
                  Report& report) {
  if (description.isModuleFile) return;
  const Body& top = description.top;
  if (description.voices.empty()) {
    if (top.outputs.empty())
      report.warn(description.spot, R"(the patch is silent: it has neither a "voice" nor an "out")");
  } else if (top.outputs.empty()) {
    // The top level's blocks come first, in the order of its nodes.
    for (std::size_t index = 0; index < top.nodes.size(); ++index) {
      if (!fromVoices[static_cast<std::size_t>(patch.blocks[index].out)]) continue;
      report.warn(top.nodes[index].spot,
                  fmt::format("nothing hears {}: without an \"out\", the patch plays its voices dry",
                              inQuotes(top.nodes[index].name)));
      return;
    }
  } else if (!fromVoices[static_cast<std::size_t>(patch.graph.output[0])] &&
             !fromVoices[static_cast<std::size_t>(patch.graph.output[1])]) {
    report.warn(top.outputs.front().expression.spot, R"(notes are not heard, as nothing leads from "voices" to this)");
  }
}

}  // namespace

Patch elaborate(const Description& description, double sampleRate, Report& report) {
  Patch patch = description.header;
  patch.sampleRate = sampleRate;
  Graph& graph = patch.graph;
  Wiring wiring(graph, report, sampleRate);
  Inliner inliner(graph, wiring, report);

  std::vector<std::vector<WireId>> outputs{inliner.addBody(description.top, topLevel)};
  for (std::size_t layer = 0; layer < description.voices.size(); ++layer) {
    outputs.push_back(inliner.addBody(description.voices[layer], static_cast<int>(layer)));
  }
  const auto stereo = [&](const std::vector<WireId>& sides) {
    return StereoValue{wiring.value(sides[0]), wiring.value(sides[1])};
  };
  graph.output = stereo(outputs[0]);
  for (std::size_t body = 1; body < outputs.size(); ++body) graph.layerOutputs.push_back(stereo(outputs[body]));
  for (std::size_t index = 0; index < patch.layers.size(); ++index) {
    Layer& layer = patch.layers[index];
    if (layer.driver != Layer::Driver::keys) layer.firstReadout = graph.readouts.size();
    for (const WireId readout : inliner.addDriver(description.readouts[index], layer.driver, static_cast<int>(index))) {
      graph.readouts.push_back(wiring.value(readout));
    }
  }

  setUpNodes(patch, wiring, inliner.origins());
  checkLoops(graph, wiring, inliner.origins());
  const std::vector<bool> fromVoices = dependsOnVoices(graph);
  checkCrossings(fromVoices, wiring, description.top);
  checkReadouts(graph, fromVoices, description, report);
  if (report.hasErrors()) return patch;
  patch.blocks = inliner.takeBlocks();
  settleEndings(patch, description, report);
  checkHearing(patch, fromVoices, description, report);
  warnOfSlips(description, report);
  return patch;
}

void checkUnusedModules(const Description& description, double sampleRate, Report& report) {
  // They are checked inside a voice, where the note.* names exist too.
  Patch scratch{.sampleRate = sampleRate, .layers = {{.polyphony = 1}}};
  Wiring wiring(scratch.graph, report, sampleRate);
  Inliner inliner(scratch.graph, wiring, report);
  for (const Module& module : description.modules) {
    if (!module.isUsed) inliner.addUnused(module, 0);
  }
  const ValueId silence = scratch.graph.constant(0);
  scratch.graph.output = {silence, silence};
  scratch.graph.layerOutputs = {scratch.graph.output};
  setUpNodes(scratch, wiring, inliner.origins());
  checkLoops(scratch.graph, wiring, inliner.origins());
}

}  // namespace ringdown

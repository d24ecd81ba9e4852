#include "patch/elaborate/node_setup.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <map>
#include <set>
#include <utility>

#include "graph/checks.hpp"
#include "node/request.hpp"
#include "patch/elaborate/formula_compiler.hpp"
#include "patch/language/names.hpp"
#include "patch/language/read_setting.hpp"
#include "patch/limits.hpp"
#include "runtime/instruction_set.hpp"

namespace ringdown {
namespace {

/// FNV-1a. Renders repeat from release to release only while this stays as it is.
std::uint32_t seedOf(const Node& node) {
  std::uint32_t hash = 2166136261U;
  for (const char c : node.layer > 0 ? fmt::format("{}@{}", node.name, node.layer) : node.name) {
    hash = (hash ^ static_cast<unsigned char>(c)) * 16777619U;
  }
  return hash;
}

/// Whether a node that only processes sound has been given none.
bool isStarved(const Node& node, const NodeOrigin& origin) {
  for (std::size_t index = 0; index < origin.inputs.size(); ++index) {
    const InputSpec::Role role = node.type->inputs[index].role;
    if (role == InputSpec::Role::signal || (role == InputSpec::Role::audio && origin.inputs[index])) return false;
  }
  return origin.description->feedInput && node.type->ending == NodeType::Ending::followsInput;
}

std::string_view remedyForMemory(const Node& node, const NodeOrigin& origin) {
  for (const WiredSetting& setting : origin.settings) {
    if (setting.value.sound) return "shorten its sound files";
  }
  return node.setup.memoryFloats > 0 ? "shorten its delays" : "use fewer nodes or modes";
}

class NodeSetter {
 public:
  NodeSetter(Patch& patch, Wiring& wiring, const std::vector<NodeOrigin>& origins)
      : patch_(patch), graph_(patch.graph), wiring_(wiring), origins_(origins) {}

  void setUpAll() {
    std::vector<bool> connected;
    for (std::size_t id = 0; id < origins_.size(); ++id) connected.push_back(connect(graph_.nodes[id], origins_[id]));
    wiring_.evaluateAll();
    unknown_ = wiring_.unknownValues();
    followsKnobs_ = followsKnobsAndNotes(graph_);
    ranges_ = valueRanges(graph_, patch_.paramRanges());
    for (std::size_t id = 0; id < origins_.size(); ++id) {
      allAreSetUp_ &= connected[id] && configure(graph_.nodes[id], origins_[id]);
      if (!isWithinLimits(graph_.nodes[id], origins_[id])) return;
    }
  }

 private:
  /// Returns whether it is fit to configure.
  bool connect(Node& node, const NodeOrigin& origin) {
    bool isValid = !origin.description->isDamaged;
    for (std::size_t index = 0; index < origin.inputs.size(); ++index) {
      const InputSpec& spec = node.type->inputs[index];
      const Velocity velocity = spec.latched ? Velocity::struck : Velocity::ramped;
      const std::optional<WireId> wire = origin.inputs[index];
      const std::optional<ValueId> value = wire ? wiring_.value(*wire, velocity) : defaultOf(node, spec, velocity);
      node.inputs.push_back(value ? *value : wiring_.value(wiring_.unknown()));
      if (!value && !origin.description->isDamaged) reportMissing(origin, spec);
      if (!value || (wire && !isInRange(*wire, *value, spec))) isValid = false;
    }
    for (const WiredSetting& setting : origin.settings) {
      if (setting.given->spec->isLive) connectList(node, setting);
      for (const WiredSetting::Cell& cell : setting.cells) wiring_.value(cell.wire, Velocity::struck);
    }
    if (isValid && isStarved(node, origin)) {
      wiring_.report(Severity::warning, *origin.scope, origin.description->spot,
                     fmt::format("nothing feeds this {}, so it is silent; \"in\" is missing", node.type->name));
    }
    return isValid;
  }

  void connectList(Node& node, const WiredSetting& list) {
    const std::size_t first = node.inputs.size();
    for (const double number : list.value.rows.at(0)) node.inputs.push_back(graph_.constant(number));
    for (const WiredSetting::Cell& cell : list.cells) node.inputs[first + cell.column] = wiring_.value(cell.wire);
  }

  std::optional<ValueId> defaultOf(const Node& node, const InputSpec& spec, Velocity velocity) {
    for (std::size_t earlier = 0; earlier < node.inputs.size(); ++earlier) {
      if (node.type->inputs[earlier].name == spec.sameAs) return node.inputs[earlier];
    }
    if (node.layer != topLevel && !spec.voiceDefault.empty()) {
      return wiring_.builtIn(findBuiltInName(spec.voiceDefault).value_or(Reference{}), node.layer, velocity);
    }
    if (spec.presence == InputSpec::Presence::required) return {};
    return graph_.constant(spec.fallback);
  }

  void reportMissing(const NodeOrigin& origin, const InputSpec& spec) {
    std::string message = fmt::format("{} needs {}", origin.description->typeName, inQuotes(spec.name));
    if (!spec.voiceDefault.empty()) message += fmt::format(" outside a voice, where there is no {}", spec.voiceDefault);

    wiring_.report(Severity::error, *origin.scope, origin.description->spot, message);
  }

  bool isInRange(WireId wire, ValueId value, const InputSpec& spec) {
    const std::optional<double> constant = graph_.constantOf(value);
    if (!constant || contains(spec.range, *constant)) return true;
    wiring_.reportValue(wire, outOfRange(spec.name, *constant, spec.range, spec.unit));
    return false;
  }

  bool fillSettings(NodeRequest& request, const Node& node, const NodeOrigin& origin) {
    bool isValid = true;
    std::size_t listed = origin.inputs.size();
    for (const WiredSetting& setting : origin.settings) {
      const SettingSpec& spec = *setting.given->spec;
      SettingValue& value = request.settings[spec.name] = setting.value;
      while (spec.isLive && value.ranges.size() < value.rows.at(0).size())
        value.ranges.push_back(ranges_[static_cast<std::size_t>(node.inputs[listed++])]);
      std::vector<LiveCell> live;
      for (const WiredSetting::Cell& cell : setting.cells) {
        const ValueId id = wiring_.value(cell.wire, Velocity::struck);
        std::string problem;
        if (const std::optional<double> constant = graph_.constantOf(id)) {
          problem = storeCell(spec, value, cell.row, cell.column, *constant);
        } else if (spec.isLive) {
          continue;
        } else if (spec.kind != SettingSpec::Kind::records) {
          problem = fmt::format("{} is fixed when the patch loads, so it cannot follow a param, a note or a node",
                                inQuotes(cellName(spec, cell.column)));
        } else if (followsKnobs_[static_cast<std::size_t>(id)]) {
          value.rows[cell.row][cell.column] = 1;
          live.push_back({cell.row, cell.column, id});
        } else {
          problem = fmt::format(
              "a mode's {} can follow only params, controllers, held keys, the tempo, note.key, note.velocity and "
              "note.random; for the rest, use the node's own inputs",
              inQuotes(cellName(spec, cell.column)));
        }
        if (!problem.empty() && !unknown_[static_cast<std::size_t>(id)]) wiring_.reportValue(cell.wire, problem);
        if (!problem.empty()) isValid = false;
      }
      value.formulas = compileFormulas(graph_, live, extraInputs_);
    }
    return isValid;
  }

  /// Whether every use of a module sets this node of it up alike. Factoring a long filter again for each takes seconds.
  static bool isAlwaysAlike(const Node& node, const NodeOrigin& origin) {
    const auto isAudio = [](const InputSpec& spec) { return spec.role == InputSpec::Role::audio; };
    const auto isPlain = [](const WiredSetting& setting) { return setting.cells.empty(); };
    return std::all_of(origin.settings.begin(), origin.settings.end(), isPlain) &&
           std::all_of(node.type->inputs.begin(), node.type->inputs.end(), isAudio);
  }

  /// Returns false after an error.
  bool configure(Node& node, const NodeOrigin& origin) {
    if (isAlwaysAlike(node, origin)) {
      const Node* first = firstUses_.try_emplace({origin.description, node.layer == topLevel}, &node).first->second;
      node.setup = first->setup;
      node.setup.seed = seedOf(node);
      if (first != &node) return true;
    }
    NodeRequest request;
    extraInputs_.clear();
    bool isValid = fillSettings(request, node, origin);
    for (std::size_t index = 0; index < origin.inputs.size(); ++index) {
      const InputSpec& spec = node.type->inputs[index];
      const auto value = static_cast<std::size_t>(node.inputs[index]);
      request.inputs.push_back({{spec.name, origin.inputs[index].has_value()}, ranges_[value]});
      if (unknown_[value] && spec.role != InputSpec::Role::audio) isValid = false;
    }
    if (!isValid) return false;
    node.inputs.insert(node.inputs.end(), extraInputs_.begin(), extraInputs_.end());
    request.variant = node.type->variant;
    request.setup.sections = static_cast<std::size_t>(node.type->sections);
    request.inVoice = node.layer != topLevel;
    request.setup.sampleRate = patch_.sampleRate;
    request.setup.seed = seedOf(node);
    if (node.type->configure != nullptr) node.type->configure(request);
    node.setup = std::move(request.setup);
    if (tables_.insert(request.table.identity).second) memoryBytes_ += static_cast<double>(request.table.bytes);
    for (NodeRequest::Problem& problem : request.problems) {
      // Declarations mark keys as Markdown does; errors show them as the patch does.
      std::replace(problem.message.begin(), problem.message.end(), '`', '"');
      wiring_.report(problem.isWarning ? Severity::warning : Severity::error, *origin.scope,
                     spotOf(*origin.description, problem), problem.message);
      isValid &= problem.isWarning;
    }
    return isValid;
  }

  static Spot spotOf(const NodeDescription& node, const NodeRequest::Problem& problem) {
    for (const GivenInput& input : node.inputs) {
      if (node.inputName(input.index) == problem.key) return input.keySpot;
    }
    for (const GivenSetting& setting : node.settings) {
      if (setting.spec->name != problem.key) continue;
      if (problem.item < 0 || setting.itemSpots.empty()) return setting.keySpot;
      return setting.itemSpots[static_cast<std::size_t>(problem.item) % setting.itemSpots.size()];
    }
    return node.spot;
  }

  bool isWithinLimits(const Node& node, const NodeOrigin& origin) {
    const int copies = node.layer == topLevel ? 1 : patch_.layers[static_cast<std::size_t>(node.layer)].voiceSlots();
    const KernelSet& kernels = kernelsFor(InstructionSet::baseline);
    const KernelSize group =
        allAreSetUp_ ? kernels.nodes[node.type->kernel].voices.size(node.setup.config.get()) : KernelSize{};
    const std::size_t each =
        node.setup.memoryFloats * sizeof(float) + (group.stateBytes + group.cacheBytes) / kernels.lanes;
    memoryBytes_ += static_cast<double>(each) * copies;
    patch_.memoryBytes = static_cast<std::size_t>(memoryBytes_);
    sections_ += node.setup.sections;
    std::string problem;
    if (memoryBytes_ > limits::memoryBytes) {
      problem = fmt::format("with this node the patch needs {:.0f} MB of memory, over the limit of {} MB; {}{}",
                            std::ceil(memoryBytes_ / (1 << 20)), limits::memoryBytes >> 20,
                            remedyForMemory(node, origin), copies > 1 ? " or lower \"polyphony\"" : "");
    } else if (sections_ > limits::modes) {
      problem =
          fmt::format("with this node the patch is over the limit of {} modes and filter sections", limits::modes);
    }
    if (!problem.empty()) wiring_.report(Severity::error, *origin.scope, origin.description->spot, problem);
    return problem.empty();
  }

  Patch& patch_;
  Graph& graph_;
  Wiring& wiring_;
  const std::vector<NodeOrigin>& origins_;
  std::map<std::pair<const NodeDescription*, bool>, const Node*> firstUses_;
  std::set<const void*> tables_;
  std::vector<bool> unknown_;
  std::vector<bool> followsKnobs_;
  std::vector<ValueId> extraInputs_;  ///< Of the node being configured.
  std::vector<Range> ranges_;
  bool allAreSetUp_ = true;
  double memoryBytes_ = 0;
  std::size_t sections_ = 0;
};

}  // namespace

void setUpNodes(Patch& patch, Wiring& wiring, const std::vector<NodeOrigin>& origins) {
  NodeSetter(patch, wiring, origins).setUpAll();
}

}  // namespace ringdown

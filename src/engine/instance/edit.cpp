#include "engine/instance/edit.hpp"

#include <algorithm>
#include <numeric>
#include <set>
#include <string_view>

#include "graph/rewrite.hpp"

namespace ringdown {
namespace {

using NodeNames = std::set<std::pair<std::string_view, const NodeType*>>;

std::vector<NodeNames> nodeNamesByLayer(const Patch& patch) {
  std::vector<NodeNames> names(patch.layers.size());
  for (const Node& node : patch.graph.nodes) {
    if (node.layer != topLevel) names[node.layer].emplace(node.name, node.type);
  }
  return names;
}

/// By layer of the edited patch: the layer that it was, or -1. The likest are paired first.
std::vector<int> formerLayers(const Patch& before, const Patch& after) {
  struct Pairing {
    double likeness;
    std::size_t from, to;
  };
  const std::vector<NodeNames> namesBefore = nodeNamesByLayer(before);
  const std::vector<NodeNames> namesAfter = nodeNamesByLayer(after);
  std::vector<Pairing> pairings;
  for (std::size_t from = 0; from < before.layers.size(); ++from) {
    for (std::size_t to = 0; to < after.layers.size(); ++to) {
      const Layer& a = before.layers[from];
      const Layer& b = after.layers[to];
      const auto shared = std::count_if(namesAfter[to].begin(), namesAfter[to].end(),
                                        [&](const auto& name) { return namesBefore[from].contains(name); });
      const double nodes =
          static_cast<double>(shared) /
          static_cast<double>(std::max({namesBefore[from].size(), namesAfter[to].size(), std::size_t{1}}));
      const double keys =
          static_cast<double>((a.keys & b.keys).count()) / static_cast<double>((a.keys | b.keys).count());
      const bool sameTouch =
          a.channels == b.channels && a.lowVelocity == b.lowVelocity && a.highVelocity == b.highVelocity;
      pairings.push_back({nodes + keys + (sameTouch ? 0.5 : 0) + (!a.name.empty() && a.name == b.name ? 3 : 0) +
                              (a == b ? 0.1 : 0) + (from == to ? 0.01 : 0),
                          from, to});
    }
  }
  std::stable_sort(pairings.begin(), pairings.end(), [](auto& a, auto& b) { return a.likeness > b.likeness; });
  std::vector<int> former(after.layers.size(), -1);
  std::vector<bool> taken(before.layers.size());
  for (const Pairing& pairing : pairings) {
    if (taken[pairing.from] || former[pairing.to] >= 0) continue;
    taken[pairing.from] = true;
    former[pairing.to] = static_cast<int>(pairing.from);
  }
  return former;
}

/// Adds the old layers that have no heir, and returns where each old layer now stands.
std::vector<int> keepOldLayers(PatchInstance::Recipe& blending, const PatchInstance::Recipe& old) {
  std::vector<int> places;
  for (int layer = 0; layer < static_cast<int>(old.layers.size()); ++layer) {
    const std::vector<int>& former = blending.formerLayers;
    const auto place = static_cast<std::size_t>(std::find(former.begin(), former.end(), layer) - former.begin());
    if (place == former.size()) {
      blending.formerLayers.push_back(layer);
      blending.layers.push_back(old.layers[layer]);
      blending.layers.back().keys.reset();  // It is on its way out, and takes no new notes.
      blending.layers.back().driver = Layer::Driver::keys;
      blending.layers.back().glideParam = -1;
      blending.slots.push_back(0);
    }
    blending.slots[place] = std::max(blending.slots[place], old.slots[layer]);
    places.push_back(static_cast<int>(place));
  }
  return places;
}

}  // namespace

std::vector<std::shared_ptr<Knob>> knobsAfterEdit(const PatchInstance::Recipe* current, const Patch& edited) {
  std::vector<std::shared_ptr<Knob>> knobs;
  for (const Param& param : edited.params) {
    const auto index = current != nullptr ? current->patch->findParam(param.name) : std::nullopt;
    if (!index) {
      knobs.push_back(std::make_shared<Knob>(param.value, 0));
      continue;
    }
    const std::shared_ptr<Knob>& old = current->knobs[*index];
    const double now = old->value();
    const bool sameValue = current->patch->params[*index].value == param.value;
    if (sameValue && now >= param.range.min && now <= param.range.max) {
      knobs.push_back(old);
    } else {
      knobs.push_back(std::make_shared<Knob>(sameValue ? param.constrained(now) : param.value, old->serial() + 1));
      knobs.back()->learn(old->learned());
    }
  }
  return knobs;
}

Edit makeEdit(const PatchInstance& current, const std::shared_ptr<const Patch>& edited, InstructionSet set) {
  const PatchInstance::Recipe& old = current.recipe;
  PatchInstance::Recipe settled = recipeFor(edited, knobsAfterEdit(&old, *edited));

  std::vector<std::shared_ptr<Knob>> knobs = settled.knobs;
  std::vector<int> oldParams;
  for (std::size_t index = 0; index < old.knobs.size(); ++index) {
    const auto kept = edited->findParam(old.patch->params[index].name);
    const bool same = kept && settled.knobs[*kept] == old.knobs[index];
    oldParams.push_back(static_cast<int>(same ? *kept : knobs.size()));
    if (!same) knobs.push_back(old.knobs[index]);
  }
  PatchInstance::Recipe blending{.patch = edited,
                                 .knobs = std::move(knobs),
                                 .layers = settled.layers,
                                 .slots = settled.slots,
                                 .formerLayers = formerLayers(*old.patch, *edited),
                                 .blends = true};
  const std::vector<int> places = keepOldLayers(blending, old);
  Transition transition = makeTransition(withLayersMoved(old.graph, places), settled.graph, oldParams);
  if (!transition.changesSound && old.patch->params == edited->params && old.layers == edited->layers &&
      old.patch->tuning == edited->tuning && old.patch->tempoBpm == edited->tempoBpm) {
    return {};
  }

  blending.graph = std::move(transition.graph);
  blending.inheritance = std::move(transition.inheritance);
  settled.formerLayers.resize(settled.layers.size());
  std::iota(settled.formerLayers.begin(), settled.formerLayers.end(), 0);
  for (NodeId id = 0; id < static_cast<NodeId>(settled.graph.nodes.size()); ++id)
    settled.inheritance.push_back({id, true});

  Edit edit;
  edit.blending = std::make_unique<PatchInstance>(std::move(blending), &current, set);
  edit.settled = std::make_unique<PatchInstance>(std::move(settled), edit.blending.get(), set);
  return edit;
}

}  // namespace ringdown

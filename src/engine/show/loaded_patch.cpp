#include "engine/show/loaded_patch.hpp"

#include <fmt/format.h>

#include <utility>

#include "base/diagnostic.hpp"
#include "engine/instance/edit.hpp"

namespace ringdown {
namespace {

std::string describeFault(const PatchInstance& instance, std::size_t index) {
  const Patch& patch = *instance.recipe.patch;
  Diagnostic warning;
  warning.severity = Severity::warning;
  if (index == instance.faults.output()) {
    warning.place.file = patch.path.empty() ? patch.name : patch.path.string();
    warning.message = "an `out` expression gave NaN or ran away, so that sound was cut";
  } else {
    const Node& node = instance.recipe.graph.nodes[index];
    warning.place = node.place;
    warning.message = fmt::format("node `{}` gave NaN or ran away, so {} was reset", node.name,
                                  node.layer == topLevel ? "it" : "its voice");
  }
  return toString(warning);
}

std::vector<std::unique_ptr<PatchInstance>> firstVersion(const std::shared_ptr<const Patch>& patch,
                                                         const LoadedPatch* namesake, InstructionSet set) {
  std::vector<std::unique_ptr<PatchInstance>> instances;
  auto knobs = knobsAfterEdit(namesake != nullptr ? &namesake->latest().recipe : nullptr, *patch);
  instances.push_back(std::make_unique<PatchInstance>(recipeFor(patch, std::move(knobs)), nullptr, set));
  return instances;
}

}  // namespace

LoadedPatch::LoadedPatch(const std::shared_ptr<const Patch>& patch, const LoadedPatch* namesake, InstructionSet set,
                         Limiting limiting)
    : set_(set), patch_(patch), instances_(firstVersion(patch, namesake, set)), player_(*instances_[0], limiting) {}

bool LoadedPatch::edit(const std::shared_ptr<const Patch>& edited) {
  // Every edit of a show comes by here, and most leave this patch alone.
  if (edited->source == patch_->source && edited->params == patch_->params) return false;
  const bool changed = handOver(edited);
  patch_ = edited;
  return changed;
}

void LoadedPatch::probe(const std::optional<StereoValue>& signal) {
  const auto probed = std::make_shared<Patch>(*patch_);
  if (signal) {
    probed->probeReadout = probed->graph.readouts.size();
    probed->graph.readouts.insert(probed->graph.readouts.end(), signal->begin(), signal->end());
  }
  handOver(probed);
}

bool LoadedPatch::handOver(const std::shared_ptr<const Patch>& edited) {
  PatchInstance& current = *instances_.back();
  Edit made = makeEdit(current, edited, set_);
  if (!made.settled) return false;
  made.blending->successor = made.settled.get();
  PatchInstance* first = instances_.emplace_back(std::move(made.blending)).get();
  instances_.push_back(std::move(made.settled));
  current.successor.store(first, std::memory_order_release);
  reported_.clear();
  return true;
}

void LoadedPatch::collect(std::vector<std::string>& reports) {
  for (std::unique_ptr<PatchInstance>& instance : instances_) {
    const bool retired = instance->retired.load(std::memory_order_acquire);
    for (const std::size_t fault : instance->faults.take()) {
      std::string report = describeFault(*instance, fault);
      if (reported_.insert(report).second) reports.push_back(std::move(report));
    }
    if (retired) instance.reset();
  }
  std::erase(instances_, nullptr);
}

}  // namespace ringdown

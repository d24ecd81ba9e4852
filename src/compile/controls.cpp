#include "compile/controls.hpp"

#include <algorithm>
#include <iterator>

#include "nodes/registry.hpp"

namespace ringdown {
namespace {

bool movesByItself(Source source) {
  return source == Source::input || source == Source::voices || source == Source::noteAge || source == Source::blend;
}

}  // namespace

std::vector<bool> hoistControls(const Graph& graph, Schedule& schedule) {
  std::vector<bool> isControl;
  for (const Value& value : graph.values()) {
    isControl.push_back(value.kind == Value::Kind::constant ||
                        (value.kind == Value::Kind::source && !movesByItself(value.source)));
  }
  const NodeType* smoother = &internalType("smoother");
  const auto hoist = [&](Region& part) {
    std::vector<StepGroup> controls;
    std::vector<StepGroup> rest;
    for (StepGroup& stage : part.stages) {
      const Step& step = stage[0];
      const bool settles =
          stage.size() == 1 && (step.kind == Step::Kind::math || graph.nodes[step.nodes[0]].type == smoother) &&
          std::all_of(step.inputs.begin(), step.inputs.end(), [&](ValueId id) { return isControl[id]; });
      if (settles) isControl[step.outputs[0]] = true;
      (settles ? controls : rest).push_back(std::move(stage));
    }
    part.controlStages = controls.size();
    part.stages = std::move(controls);
    std::move(rest.begin(), rest.end(), std::back_inserter(part.stages));
  };
  hoist(schedule.before);
  std::for_each(schedule.layers.begin(), schedule.layers.end(), hoist);
  return isControl;
}

}  // namespace ringdown

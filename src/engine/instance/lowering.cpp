#include "engine/instance/lowering.hpp"

#include <fmt/format.h>

#include "compile/sync.hpp"
#include "graph/checks.hpp"
#include "graph/rewrite.hpp"
#include "nodes/registry.hpp"

namespace ringdown {
namespace {

constexpr double controllerSmoothingSeconds = 0.01;
/// Slow enough for a delay that follows the tempo to bend rather than chirp.
constexpr double tempoSmoothingSeconds = 0.2;
constexpr double damperSmoothingSeconds = 0.001;
constexpr double velocitySmoothingSeconds = 0.003;

class SourceLowering {
 public:
  SourceLowering(const Patch& patch, const std::vector<std::shared_ptr<Knob>>& knobs, Graph& graph)
      : patch_(patch), knobs_(knobs), graph_(graph) {}

  ValueId operator()(const Value& value) {
    const ValueId raw = graph_.source(value.source, value.layer, value.index);
    switch (value.source) {
      case Source::param: {
        const Param& param = patch_.params[value.index];
        return smoothed(fmt::format("{} {}", param.name, knobs_[value.index]->serial()), raw, param.smoothSeconds);
      }
      case Source::controller: return smoothed(fmt::format("cc {}", value.index), raw);
      case Source::tempoBpm: return smoothed("tempo bpm", raw, tempoSmoothingSeconds);
      case Source::tempoBeat: return smoothed("tempo beat", raw, tempoSmoothingSeconds);
      case Source::bend: return smoothed("midi bend", raw);
      case Source::pressure: return smoothed("midi pressure", raw);
      case Source::notePressure: return smoothed("note pressure", raw);
      case Source::noteDamper: return smoothed("note damper", raw, damperSmoothingSeconds);
      case Source::noteTimbre: return smoothed("note timbre", raw);
      case Source::noteVelocity:
        return patch_.layers[value.layer].mode == Layer::Mode::poly
                   ? raw
                   : smoothed("note velocity", raw, velocitySmoothingSeconds);
      case Source::noteFreq: return frequency(value.layer);
      default: return raw;
    }
  }

 private:
  ValueId smoother(const std::string& name, ValueId target, ValueId start, ValueId seconds) {
    // The space in its name keeps it apart from the patch's own nodes.
    graph_.nodes.push_back({name,
                            &internalType("smoother"),
                            graph_[target].layer,
                            {target, start, seconds},
                            {.sampleRate = patch_.sampleRate}});
    return graph_.port(static_cast<NodeId>(graph_.nodes.size()) - 1);
  }

  ValueId smoothed(const std::string& name, ValueId raw, double seconds = controllerSmoothingSeconds) {
    return seconds > 0 ? smoother(name, raw, raw, graph_.constant(seconds)) : raw;
  }

  /// The key's own frequency times an offset, so that it is exact whenever the offset is 0.
  ValueId frequency(int layer) {
    const ValueId bend = graph_.source(Source::noteBend, layer);
    ValueId seconds = graph_.constant(controllerSmoothingSeconds);
    if (patch_.layers[layer].mode != Layer::Mode::poly) {
      // A voice that is struck again starts at its new channel's bend, as a new voice would.
      const ValueId trigger = graph_.source(Source::noteTrigger, layer);
      seconds = graph_.math(MathOp::mix, seconds, graph_.constant(0), trigger);
    }
    ValueId semitones = smoother("note bend", bend, bend, seconds);
    if (patch_.layers[layer].glides()) {
      const ValueId pitch = graph_.source(Source::notePitch, layer);
      const ValueId gliding = smoother("note glide", pitch, graph_.source(Source::noteGlideFrom, layer),
                                       graph_.source(Source::noteGlideTime, layer));
      semitones = graph_.math(MathOp::add, semitones, graph_.math(MathOp::subtract, gliding, pitch));
    }
    const ValueId ratio =
        graph_.math(MathOp::exp2, graph_.math(MathOp::multiply, semitones, graph_.constant(1.0 / 12)));
    return graph_.math(MathOp::multiply, graph_.source(Source::noteKeyFreq, layer), ratio);
  }

  const Patch& patch_;
  const std::vector<std::shared_ptr<Knob>>& knobs_;
  Graph& graph_;
};

}  // namespace

Graph lowerForEngine(const Patch& patch, const std::vector<std::shared_ptr<Knob>>& knobs) {
  Graph written = patch.graph;
  syncToPhasors(written);
  Graph graph;
  copyGraph(written, graph, liveNodes(written), SourceLowering(patch, knobs, graph));
  return graph;
}

}  // namespace ringdown

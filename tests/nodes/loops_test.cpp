// One-sample loops as chains of links, against the same ops run by their block kernels.
#include <random>

#include "compile/plan.hpp"
#include "examples.hpp"

using namespace ringdown;
using namespace ringdown::test;

namespace {

enum class LoopPath { links, blockKernels };

/// Both outputs in every lane, through passes of many lengths. The patch may read nothing that the engine supplies.
Samples loopSound(const Patch& patch, Where where, InstructionSet set, LoopPath path) {
  std::vector<std::shared_ptr<AlignedBytes>> memories;
  for (const Node& node : patch.graph.nodes)
    memories.push_back(std::make_shared<AlignedBytes>(node.setup.memoryFloats * vectorBytes));
  Plan plan(patch.graph, set, memories);
  OpList& list = where == Where::top ? plan.before : plan.layers[0].wide;
  REQUIRE_FALSE(list.frameLoops.empty());
  for (OpList::Stage& stage : list.stages) {
    if (path == LoopPath::blockKernels) stage.frameLoop = -1;
  }

  const int lanes = where == Where::top ? 1 : list.kernels->lanes;
  AlignedBytes state(where == Where::top ? plan.stateBytes : plan.layers[0].laneBytes * lanes);
  AlignedBytes cache(list.cacheBytes);
  AlignedBytes busy(vectorBytes);
  std::uint32_t ordinals[maxLanes];
  int slots[maxLanes];
  for (int lane = 0; lane < maxLanes; ++lane) ordinals[lane] = slots[lane] = lane;
  const SongPosition position;
  Samples sound;
  std::uint32_t clock = 0;
  for (const int frames : {32, 32, 1, 31, 2, 13, 17, 32, 32, 32, 32, 32}) {
    const Pass pass{state.data(), cache.data(),       0,        frames, clock, lanes, ordinals,
                    slots,        busy.data<float>(), &position};
    list.runControls(pass);
    list.runRest(pass);
    for (const Signal* output : where == Where::top ? plan.outputs : plan.layers[0].outputs) {
      for (int i = 0; i < frames * lanes; ++i) sound.push_back(output->data[output->moving ? i : i % lanes]);
    }
    clock += frames;
  }
  return sound;
}

void checkBothPaths(const Json& part) {
  for (const Where where : {Where::top, Where::voice}) {
    const auto patch = patchFrom((where == Where::top ? part : Json{{"voice", part}}).dump());
    for (const InstructionSet set : supportedInstructionSets()) {
      CAPTURE(part.dump(), where, set);
      const Samples expected = loopSound(*patch, where, set, LoopPath::blockKernels);
      CHECK(peak(expected) > 0);
      CHECK(errorDb(loopSound(*patch, where, set, LoopPath::links), expected) < -110);
    }
  }
}

/// Every operation and fused shape. None lets a difference between its operands grow.
constexpr std::array loopShapes{"-{0}",
                                "abs({0})",
                                "floor(hiss) * {0} / 4",
                                "floor({0} / 64 + 0.5) + {1}",
                                "sqrt(4 + {0}) - 2",
                                "exp({0} / 4) - 1",
                                "2^({0} / 4) - 1",
                                "{1} / 4 * 2^({0} / 4)",
                                "log(4 + {0}) - 1",
                                "sin({0})",
                                "cos({0})",
                                "tanh({0})",
                                "db({0}) - 1",
                                "mtof({0}) - 8",
                                "({0} + {1}) / 2",
                                "({0} - {1}) / 2",
                                "{0} * {1} / 4",
                                "{0} * {0} / 4",
                                "{0} / (4 + {1})",
                                "(4 + {0}) % (16 + {1}) - 4",
                                "(4 + {0}) ^ ({1} / 8) - 1",
                                "min({0}, {1})",
                                "max({0}, {1})",
                                "({0} < {1} + 9) * {2}",
                                "({0} <= {1} - 9) + {2}",
                                "clamp({0}, {1}, {2})",
                                "mix({0}, {1}, 0.5 + {2} / 8) / 2",
                                "select({0} < 9, {1}, {2})",
                                "({0} * {1} + {2}) / 4",
                                "({0} * {1} - {2}) / 4",
                                "({2} - {0} * {1}) / 4",
                                "{0} + 0.3 * ({1} - {0})"};

/// A ring of delays and named expressions, each of which may also read the others.
Json randomLoop(unsigned seed, int size) {
  std::mt19937 random(seed);
  Json nodes{{"hiss", {{"type", "noise"}}}};
  std::vector<std::string> names{"hiss", "0.25", "n0"};
  std::string previous = fmt::format("(0.2 * hiss + 0.7 * n{})", size - 1);
  for (int index = 0; index < size; ++index) {
    const std::string name = fmt::format("n{}", index);
    std::array<std::string, 3> operands{names[random() % names.size()], names[random() % names.size()], previous};
    std::swap(operands[2], operands[random() % 3]);
    const char* shape = loopShapes[(seed + index) % loopShapes.size()];
    const std::string mixed = fmt::format(fmt::runtime(shape), operands[0], operands[1], operands[2]);
    const unsigned kind = index == 0 ? 0 : random() % 8;
    nodes[name] = {{"type", kind < 4 ? "unit_delay" : "gain"},
                   {"in", index == 0 || kind == 1 ? previous : fmt::format("mix({}, {}, 0.5)", previous, mixed)}};
    if (kind == 7) nodes[name].update({{"type", "delay"}, {"time", "3 / sample_rate"}});
    names.push_back(previous = name);
    if (kind != 2) continue;
    // A second delay of the same signal.
    nodes[name + "_again"] = nodes[name];
    previous = fmt::format("mix({0}, {0}_again, 0.5)", name);
  }
  return {{"nodes", nodes}, {"out", {names.back(), names[2 + random() % size]}}};
}

}  // namespace

TEST_CASE("random loops of expressions sound the same as links as by their block kernels") {
  for (unsigned seed = 1; seed <= 2 * loopShapes.size(); ++seed) checkBothPaths(randomLoop(seed, 2 + seed % 9));
}

TEST_CASE("so does a loop that is longer than one run of links") {
  checkBothPaths(randomLoop(1, LoopLink::longestRun));
}

TEST_CASE("every node in a loop sounds the same as a link as by its block kernel, however its inputs move") {
  for (const NodeType& type : nodeTypes()) {
    if (type.inputs.empty() || type.inputs[0].role != InputSpec::Role::audio) continue;
    for (const Json& form : formsOf(type)) {
      for (const char* motion : {"0", "hiss", "back"}) {
        Json node = form;
        node[std::string(type.inputs[0].name)] = "0.5 * hiss + back";
        for (const InputSpec& input : type.inputs) {
          const auto given = node.find(input.name);
          if (given != node.end() && given->is_number())
            *given = fmt::format("{} * (1 - 0.01 * abs(tanh({})))", given->dump(), motion);
        }
        const std::string left = "n." + std::string(type.outputs.front().name);
        const std::string right = "n." + std::string(type.outputs.back().name);
        const Json outs = type.outputs.size() == 1 ? Json{"n + hiss / 64", "n"} : Json{left + " + hiss / 64", right};
        const Json back{{"type", "unit_delay"}, {"in", fmt::format("0.1 * tanh({})", outs[1].get<std::string>())}};
        checkBothPaths({{"nodes", {{"hiss", {{"type", "noise"}}}, {"n", node}, {"back", back}}}, {"out", outs}});
      }
    }
  }
}

TEST_CASE("two equal filters in a loop sound the same as one link") {
  checkBothPaths(Json::parse(R"({"out": "second", "nodes": {
      "hiss": {"type": "noise"},
      "first": {"type": "bandpass", "in": "hiss + 0.5 * back", "freq": 900},
      "second": {"type": "bandpass", "in": "first", "freq": 900},
      "back": {"type": "unit_delay", "in": "second"}}})"));
}

TEST_CASE("a difference of equal products in a loop is exactly zero") {
  for (const Where where : {Where::top, Where::voice}) {
    Bench bench(where, R"("hiss": {"type": "noise"},
                          "a": {"type": "unit_delay", "in": "hiss + gap"}, "b": {"type": "unit_delay", "in": "gap + hiss"},
                          "gap": {"type": "gain", "in": "a * a - b * b"})",
                "gap");
    CHECK(peak(bench.play(0.02)) == 0);
  }
}

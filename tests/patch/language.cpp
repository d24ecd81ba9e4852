#include <cmath>
#include <numbers>

#include "loading.hpp"
#include "support/catch.hpp"

using namespace ringdown;
using namespace ringdown::test;

TEST_CASE("expressions follow the rules of arithmetic") {
  const std::vector<std::pair<std::string, double>> cases{{"1 + 2 * 3", 7},
                                                          {"(1 + 2) * 3", 9},
                                                          {"8 - 3 - 2", 3},
                                                          {"8 / 4 / 2", 1},
                                                          {"-2^2", -4},
                                                          {"2^3^2", 512},
                                                          {"2^-1", 0.5},
                                                          {"2 * -3", -6},
                                                          {"--2", 2},
                                                          {"+.5 + 5. + 1e-1", 5.6},
                                                          {"1 / 0", 0},
                                                          {"1 < 2", 1},
                                                          {"1 > 2", 0},
                                                          {"2 <= 2", 1},
                                                          {"2 >= 3", 0},
                                                          {"3 >= 1 + 2", 1},
                                                          {"pi", std::numbers::pi},
                                                          {"sample_rate", 48000},
                                                          {"abs(-3)", 3},
                                                          {"min(4, 2, 3)", 2},
                                                          {"max(1,2,3)", 3},
                                                          {"clamp(5, 0, 2)", 2},
                                                          {"mix(10, 20, 0.25)", 12.5},
                                                          {"floor(-1.5)", -2},
                                                          {"sqrt(16)", 4},
                                                          {"log(exp(2))", 2},
                                                          {"sin(pi / 6)", 0.5},
                                                          {"COS(PI)", -1},
                                                          {"tanh(1)", std::tanh(1.0)},
                                                          {"db(-20)", 0.1},
                                                          {"mtof(57)", 220}};
  for (const auto& [text, value] : cases) {
    INFO(text);
    CHECK(constantOut(*patchFrom(R"({"out": ")" + text + "\"}")) == Approx(value).epsilon(1e-12));
  }
}

TEST_CASE("the user's names hide built-in names and types") {
  CHECK(constantOut(
            *patchFrom(R"({"modules": {"sine": {"out": 7}}, "nodes": {"pi": {"type": "sine"}}, "out": "pi"})")) == 7);
  const auto wrapper = patchFrom(R"({"modules": {"sine": {"nodes": {"s": {"type": "sine", "freq": 5}}, "out": "s"}},
                                     "nodes": {"a": {"type": "sine"}}, "out": "a"})");
  CHECK(nodeNamed(*wrapper, "a.s").type->name == "sine");
}

TEST_CASE("a voice's node hides a top-level one, and shared signals stay at the top level") {
  const auto patch = patchFrom(R"({"params": {"p": 1}, "nodes": {"x": {"type": "noise"}, "y": {"type": "noise"}},
    "voice": {"nodes": {"x": {"type": "noise"}, "a": {"type": "one_zero", "in": "x", "b0": "y", "b1": "midi.cc1"},
                        "b": {"type": "gain", "in": "input.right", "gain": "p"}}, "out": "a + b"}})");
  const Node& a = nodeNamed(*patch, "a", 0);
  const Node& b = nodeNamed(*patch, "b", 0);
  CHECK(inputOf(*patch, a, "in").layer == 0);
  CHECK(inputOf(*patch, a, "b0").layer == topLevel);
  CHECK(inputOf(*patch, a, "b1") ==
        Value{.kind = Value::Kind::source, .source = Source::controller, .layer = 0, .index = 1});
  CHECK(inputOf(*patch, b, "in") == Value{.kind = Value::Kind::source, .source = Source::input, .index = 1});
  CHECK(inputOf(*patch, b, "gain") == Value{.kind = Value::Kind::source, .source = Source::param});
}

TEST_CASE("a module's bare name is the mean of left and right, else out, else its first output by name") {
  const auto bare = [](const std::string& outputs) {
    return constantOut(
        *patchFrom(R"({"modules": {"m": {)" + outputs + R"(}}, "nodes": {"a": {"type": "m"}}, "out": "a"})"));
  };
  CHECK(bare(R"("outputs": {"right": 4, "aux": 9, "left": 2})") == 3);
  CHECK(bare(R"("out": [2, 4])") == 3);
  CHECK(bare(R"("outputs": {"aux": 9, "out": 5})") == 5);
  CHECK(bare(R"("outputs": {"z": 1, "b": 2})") == 2);
}

TEST_CASE("a module's defaults can use built-in names and its other inputs") {
  const std::string module = R"({"modules": {"m": {"inputs": {"a": "sample_rate", "b": "a / 2"}, "out": "b"}},)";
  CHECK(constantOut(*patchFrom(module + R"("nodes": {"x": {"type": "m"}}, "out": "x"})")) == 24000);
  CHECK(constantOut(*patchFrom(module + R"("nodes": {"x": {"type": "m", "a": 6}}, "out": "x"})")) == 3);
}

TEST_CASE("a module's constant input can set a setting") {
  const auto patch = patchFrom(R"({"modules": {"m": {"inputs": {"in": 0, "most": 1}, "out": "d", "nodes": {
      "d": {"type": "delay", "in": "in", "time": "midi.cc1", "max_time": "2 * most"}}}},
    "nodes": {"a": {"type": "m", "most": 4}, "b": {"type": "m", "most": 0.01}}, "out": "a + b"})");
  CHECK(nodeNamed(*patch, "a.d").setup.memoryFloats >= 8 * 48000);
  CHECK(nodeNamed(*patch, "b.d").setup.memoryFloats < 48000);
}

TEST_CASE("a node keeps its name and seed when another is put before it") {
  const auto series = [](const std::string& extra) {
    return patchFrom(R"({"nodes": {"t": {"type": "series", "nodes": [{"type": "noise"},)" + extra +
                     R"({"type": "lowpass", "freq": 1}, {"type": "lowpass", "freq": 2}]}}, "out": "t"})");
  };
  const auto before = series("");
  const auto after = series(R"({"type": "gain"},)");
  CHECK(inputOf(*after, nodeNamed(*after, "t.lowpass#2"), "freq").number == 2);
  CHECK(nodeNamed(*after, "t.noise").setup.seed == nodeNamed(*before, "t.noise").setup.seed);
}

TEST_CASE("a seed is the FNV-1a hash of the name, and differs between layers") {
  const std::string voice = R"({"nodes": {"a": {"type": "noise"}}, "out": "a"})";
  const auto patch = patchFrom(R"({"voice": [)" + voice + "," + voice + "]}");
  CHECK(nodeNamed(*patch, "a", 0).setup.seed == 0xE40C292C);
  CHECK(nodeNamed(*patch, "a", 1).setup.seed != 0xE40C292C);
}

TEST_CASE("velocity has no ramp beside note.trigger, even through a module's input") {
  const auto uses = [](const std::string& out, Source source) {
    const auto patch = patchFrom(R"({"modules": {"m": {"inputs": {"v": "note.velocity"}, "out": "note.trigger * v"}},
                                     "voice": {"nodes": {"hit": {"type": "m"}}, "out": ")" +
                                 out + "\"}}");
    const Value& product = patch->graph[patch->graph.layerOutputs[0][0]];
    return patch->graph[product.operands[0]].source == source || patch->graph[product.operands[1]].source == source;
  };
  CHECK(uses("note.velocity * note.gate", Source::noteVelocity));
  CHECK(uses("note.velocity * note.trigger", Source::noteStrikeVelocity));
  CHECK(uses("hit", Source::noteStrikeVelocity));
}

TEST_CASE("a layer's keys are read as written") {
  const auto patch = patchFrom(R"({"voice": [{"out": 0}, {"out": 0, "polyphony": 4, "mode": "Legato", "glide": "1/4",
    "bend_range": 12, "mpe": true, "mpe_bend_range": 24, "transpose": -12, "keys": ["Bb2", "C4"],
    "velocities": [10, 90], "channel": 10}]})");
  CHECK(patch->layers[0] == Layer{});
  CHECK(patch->layers[1] == Layer{.polyphony = 4,
                                  .mode = Layer::Mode::legato,
                                  .glideSeconds = 0.25,
                                  .bendDown = 12,
                                  .bendUp = 12,
                                  .mpeBendRange = 24,
                                  .mpe = true,
                                  .transpose = -12,
                                  .keys = 0x7FFFULL << 46,
                                  .lowVelocity = 10,
                                  .highVelocity = 90,
                                  .channels = 1U << 9});
}

TEST_CASE("a knob follows its curve and its steps") {
  const auto patch = patchFrom(R"({"out": 0, "params": {"f": {"value": 100, "min": 10, "max": 1000, "curve": "log"},
                                   "n": {"value": 4.2, "min": 1, "max": 8, "step": 2}}})");
  const Param& f = patch->params[0];
  const Param& n = patch->params[1];
  CHECK(f.valueAt(0.5) == Approx(100));
  CHECK(f.valueAt(1) == 1000);
  CHECK(f.positionOf(100) == Approx(0.5));
  CHECK(f.constrained(std::nan("")) == 100);
  CHECK(n.value == 5);
  CHECK(n.valueAt(1) == 7);
  CHECK(n.constrained(-3) == 1);
}

TEST_CASE("params are sorted by name, and their written order is known too") {
  CHECK(paramsAsWritten(*patchFrom(R"({"params": {"c": 1, "a": 1, "b": 1}})")) == std::vector<std::size_t>{2, 0, 1});
}

TEST_CASE("--set changes a starting value, which survives a change of rate") {
  const auto patch = patchFrom(R"({"out": "sample_rate", "params": {"cutoff": {"value": 1, "min": 0, "max": 9}}})");
  const auto moved = withSampleRate(*withSettings(*patch, {"cutoff=1/4"}), 96000).orThrow();
  CHECK(moved->params[0].value == 0.25);
  CHECK(constantOut(*moved) == 96000);
  CHECK_THROWS_WITH(withSettings(*patch, {"cutof=1"}), mentions("did you mean \"cutoff\""));
  CHECK_THROWS_WITH(withSettings(*patch, {"cutoff=10"}), mentions("from 0 to 9"));
  CHECK_THROWS_WITH(withSettings(*patch, {"cutoff=0,5"}), mentions("decimal comma"));
  CHECK_THROWS_WITH(withSettings(*patch, {"cutoff=nan"}), mentions("not a finite number"));
  CHECK_THROWS_WITH(withSettings(*patch, {"cutoff"}), mentions("name=value"));
}

TEST_CASE("a voice's block reads top-level nodes by their own names") {
  const auto patch =
      patchFrom(R"({"nodes": {"Sway": {"type": "sine", "freq": 1}}, "voice": {"out": "Sway.cos * Note.Gate"}})");
  CHECK(patch->blocks.back().reads == std::vector<std::string>{"Sway", "note.gate"});
}

TEST_CASE("blocks keep a patch's groups whole, and say what each reads") {
  const auto patch = patchFrom(R"({"params": {"p": 1}, "nodes": {"a": {"type": "noise"}, "t": {"type": "series",
    "in": "a * p + input.left + a", "nodes": [{"type": "gain", "gain": 0.5}, {"type": "pan"}]}}, "out": "t.right"})");
  REQUIRE(patch->blocks.size() == 3);
  const WrittenNode& series = patch->blocks[1];
  CHECK(series.reads == std::vector<std::string>{"a", "input", "p"});
  CHECK(series.children.at(0).cables.at("gain") == "0.5");
  CHECK(series.children.at(0).in == series.in);
  CHECK(series.children.at(1).name == "t.pan");
  CHECK(series.ports.at("right") == patch->graph.output[0]);
  CHECK(patch->blocks[2].type == "out");
  CHECK(patch->blocks[2].reads == std::vector<std::string>{"t"});
}

TEST_CASE("a voice takes a list of channels, a priority, a bend each way and a param for its glide") {
  const auto patch =
      test::patchFrom(R"({"params": {"a": 0, "slide": {"value": 0.1, "min": 0, "max": 1, "cc": 5, "pickup": true}},
    "voice": [{"out": 0, "channel": [1, 16], "mode": "mono", "priority": "Low", "bend_range": [12, 2], "glide": "slide"},
              {"out": 0, "channel": 2, "bend_range": 7, "glide": "1 / 4"}]})");
  const Layer lists{
      .mode = Layer::Mode::mono, .priority = Layer::Priority::low, .glideParam = 1, .bendDown = 12, .channels = 0x8001};
  CHECK(patch->layers == std::vector{lists, Layer{.glideSeconds = 0.25, .bendDown = 7, .bendUp = 7, .channels = 0b10}});
  CHECK(patch->params[1].picksUp);
  CHECK_THAT(errorsIn(R"({"params": {"slide": 1}, "voice": {"out": 0, "glide": "slid"}})"),
             mentions("did you mean \"slide\""));
  CHECK_THAT(warningsIn(R"({"voice": {"out": 0, "priority": "low"}})"), mentions("no effect"));
  CHECK_THAT(warningsIn(R"({"params": {"p": {"value": 0, "pickup": true}}, "out": 0})"), mentions("no effect"));
}

TEST_CASE("a voice that its key or its damper silences is known to end") {
  const auto voice = [](const std::string& level) {
    return R"({"voice": {"nodes": {"o": {"type": "sine"}}, "out": "o * )" + level + "\"}}";
  };
  CHECK(warningsIn(voice("note.down")).empty());
  CHECK(warningsIn(voice("(1 - note.damper)")).empty());
  CHECK_THAT(warningsIn(voice("note.damper")), mentions("can never end"));
}

// count and index, and "in": [left, right].
#include <fmt/format.h>

#include <cmath>
#include <set>

#include "faults.hpp"
#include "support/rendering.hpp"

using namespace ringdown;
using namespace ringdown::test;

namespace {

Numbers ringOf(const std::string& node, const std::string& out = "n") {
  Numbers impulse(300);
  impulse[0] = 1;
  return rendered(effectOf(node, out), impulse);
}

}  // namespace

TEST_CASE("a repeated list sounds as it does written out") {
  CHECK(
      ringOf(R"x({"type": "series", "in": "input", "count": 2, "index": "i", "nodes": [
          {"type": "lowpass", "freq": "900 * (i + 1)"}, {"type": "gain", "gain": "3 - i"}]})x") ==
      ringOf(
          R"({"type": "series", "in": "input", "nodes": [{"type": "lowpass", "freq": 900}, {"type": "gain", "gain": 3},
          {"type": "lowpass", "freq": 1800}, {"type": "gain", "gain": 2}]})"));
  CHECK(ringOf(R"x({"type": "modes", "in": "input", "freq": 500, "count": 2, "index": "k", "modes": [
          {"ratio": "k + 1", "decay": 2}, {"ratio": "k + 1.5", "decay": "1 / (k + 1)"}]})x") ==
        ringOf(R"({"type": "modes", "in": "input", "freq": 500, "modes": [{"ratio": 1, "decay": 2},
          {"ratio": 1.5, "decay": 1}, {"ratio": 2, "decay": 2}, {"ratio": 2.5, "decay": 0.5}]})"));
}

TEST_CASE("indices nest, hide other names, and reach a module only through its inputs") {
  const auto patch = patchFrom(R"({"params": {"i": 1000}, "out": "sum",
    "modules": {"is": {"inputs": {"in": 0, "x": 0}, "out": "x"}},
    "nodes": {"sum": {"type": "parallel", "count": 3, "index": "i", "nodes": [
      {"type": "series", "nodes": [{"type": "parallel", "count": 2, "nodes": [
        {"type": "parallel", "count": "2 * 2", "index": "j", "nodes": [{"type": "is", "x": "100 * i + j"}]}]}]},
      {"type": "parallel", "count": 2, "index": "i", "nodes": [{"type": "is", "x": "i / 4"}]}]}}})");
  CHECK(constantOut(*patch) == 2 * (4 * 300 + 3 * 6) + 3 * 0.25);
  checkFaults(
      {{withNodes(R"("a": {"type": "series", "in": "@i", "count": 2, "index": "i", "nodes": []})"), "unknown name"},
       {R"({"out": 0, "modules": {"m": {"out": "@i"}},
                    "nodes": {"a": {"type": "parallel", "count": 2, "index": "i", "nodes": [{"type": "m"}]}}})",
        "unknown name"}});
}

TEST_CASE("each copy has a name and a seed of its own, which a change of count keeps") {
  const auto noises = [](int count) {
    return effectOf(fmt::format(R"({{"type": "parallel", "count": {}, "nodes": [{{"type": "noise"}}]}})", count));
  };
  const auto few = noises(3);
  const auto many = noises(64);
  for (const Node& node : few->graph.nodes) CHECK(nodeNamed(*many, node.name).setup == node.setup);
  CHECK(few->blocks[0].count == 3);
  CHECK(few->blocks[0].children.back().name == "n.noise[2]");
  const auto power = [](const std::shared_ptr<const Patch>& patch) {
    double sum = 0;
    for (const double sample : rendered(patch, Numbers(8000))) sum += sample * sample;
    return sum;
  };
  // Independent noises add in power.
  CHECK(power(many) / power(noises(1)) == Approx(64).epsilon(0.1));
}

TEST_CASE("a count that is too large, or cannot work, is refused before anything is repeated") {
  const auto group = [](const std::string& keys, const std::string& item = R"({"type": "gain"})") {
    return R"({"type": "parallel", )" + keys + R"(, "nodes": [)" + item + "]}";
  };
  const auto fed = [&](const std::string& keys, const std::string& item = R"({"type": "gain"})") {
    return withNodes(R"("a": )" + group(R"("in": 1, )" + keys, item));
  };
  const std::string bank = R"("a": {"type": "modes", "in": 1, "freq": 9, )";
  checkFaults({
      {fed(R"("count": @1e18)"), "from 1 to 50000"},
      {fed(R"("count": 9000)", group(R"("count": @9000)", group(R"("count": 9000)"))), "limit of 50000 nodes"},
      {fed(R"("count": @900)", R"({"type": "modes", "freq": 9, "count": 4000, "modes": [{"ratio": 1, "decay": 1}]})"),
       "terms"},
      {withNodes(bank + R"("count": @5000, "modes": [{"ratio": 1, "decay": 1}]})"), "5000 items, over the limit"},
      {withNodes(bank + R"("material": "bar", @"index": "n"})"), "needs a list"},
      {fed(R"("count": @2.5)"), "whole"},
      {fed(R"("count": @"midi.cc1")"), "a fixed number"},
      {fed(R"(@"index": "i")"), "needs a \"count\""},
      {fed(R"("count": 2, "index": @"2i")"), "cannot be a name"},
      {fed(R"("count": 3, "index": "i")", R"({"type": "pan", "position": @"i"})"), "not 2 (where i is 2)"},
      {withNodes(R"("a": {"type": "series", "count": 2, "nodes": [@{"type": "noise"}]})"), "repeat a parallel"},
  });
}

TEST_CASE("a pair of inputs runs a node, a group or a module once for each side") {
  const std::vector<std::string> nodes{
      R"("type": "lowpass", "freq": 700)", R"("type": "smooth")",
      R"("type": "series", "count": 2, "index": "i", "nodes": [{"type": "highpass", "freq": "50 + 90 * i"}])"};
  Numbers input(200);
  input[0] = 1;
  for (const std::string& keys : nodes) {
    INFO(keys);
    const auto heard = [&](const std::string& in, const std::string& out) {
      return rendered(
          patchFrom(fmt::format(R"({{"modules": {{"smooth": {{"inputs": {{"in": 0}}, "outputs": {{"a": "f", "b": 7}},
          "nodes": {{"f": {{"type": "one_pole", "in": "in", "a1": -0.5}}}}}}}},
          "nodes": {{"n": {{{}, "in": {}}}}}, "out": "{}"}})",
                                keys, in, out)),
          input);
    };
    const std::string pair = R"(["input", "-4 * input"])";
    CHECK(heard(pair, "n.left") == heard(R"("input")", "n"));
    CHECK(heard(pair, "n.right") == heard(R"("-4 * input")", "n"));
    CHECK(heard(pair, "n")[1] == Approx(-1.5 * heard(pair, "n.left")[1]));
  }
}

TEST_CASE("the sides of a pair can feed each other") {
  const std::string pingPong =
      R"({"type": "delay", "time": "10 / sample_rate", "in": ["input + 0.5 * n.right", "n.left"]})";
  Numbers expected(300);
  for (int echo = 1; echo < 15; ++echo) expected[20 * static_cast<std::size_t>(echo)] = std::exp2(1 - echo);
  CHECK(ringOf(pingPong, "n.right") == expected);
  const WrittenNode shown = effectOf(pingPong)->blocks[0];
  CHECK((shown.isPair && shown.children[1].name == "n.right"));
  CHECK(shown.cables.at("in") == "[input + 0.5 * n.right, n.left]");
  checkFaults(
      {{withNodes(R"("a": {"type": "pan", @"in": [1, 2]})"), "stereo already"},
       {withNodes(R"("a": {"type": "gain", "in": @[1, 2, 3]})"), "[left, right]"},
       {withNodes(R"("a": {"type": "gain", "in": [1, 2], "gain": "@x"})"), "unknown name"},
       {withNodes(R"("a": {"type": "series", "in": 1, "nodes": [{"type": "gain", @"in": [1, 2]}]})"), "its own"},
       {R"({"nodes": {"a": {"type": "gain", "in": [1, 2]}}, "out": "@a.out"})", "left and right"}});
}

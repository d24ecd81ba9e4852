#include "patch/limits.hpp"

#include <fmt/format.h>

#include "loading.hpp"
#include "support/catch.hpp"

using namespace ringdown;
using namespace ringdown::test;

namespace {

/// `count` copies of the pattern, with {0} as 1, 2, ... and {1} as one less.
std::string numbered(const std::string& pattern, int count) {
  std::string all;
  for (int i = 1; i <= count; ++i) all += fmt::format(fmt::runtime(pattern), i, i - 1);
  return all;
}

/// Modules m1, m2, ... that each hold the given nodes of the one before.
std::string moduleTower(const std::string& base, const std::string& nodes, int height) {
  return R"({"modules": {"m0": )" + base + "," +
         numbered(R"("m{0}": {{"out": 0, "nodes": {{)" + nodes + "}}}},", height) +
         fmt::format(R"(}}, "nodes": {{"top": {{"type": "m{}"}}}}, "out": "top"}})", height);
}

const std::string twoOfTheLast = R"("a": {{"type": "m{1}"}}, "b": {{"type": "m{1}"}})";

}  // namespace

TEST_CASE("ten thousand nodes load as a chain, a series or a chain of modules") {
  const std::string start = R"({"out": "n10000", "modules": {"m": {"inputs": {"in": 0}, "out": "in + 1"}},
                                "nodes": {"n0": {"type": "m"},)";
  CHECK(patchFrom(start + numbered(R"("n{0}": {{"type": "gain", "in": "n{1}"}},)", 10000) + "}}")->graph.nodes.size() ==
        10000);
  CHECK(constantOut(*patchFrom(start + numbered(R"("n{0}": {{"type": "m", "in": "n{1}"}},)", 10000) + "}}")) == 10001);
  const auto series = patchFrom(start + R"("n10000": {"type": "series", "in": "input", "nodes": [)" +
                                repeated(R"({"type": "gain"},)", 10000) + "]}}}");
  CHECK(series->graph.nodes.back().name == "n10000.gain#10000");
  CHECK(constantOut(*patchFrom(R"({"out": "0)" + repeated("+1", 50000) + "\"}")) == 50000);
}

TEST_CASE("nesting is accepted up to each limit and refused past it") {
  const auto brackets = [](std::size_t depth) {
    return R"({"out": ")" + repeated("(", depth) + "1" + repeated(")", depth) + "\"}";
  };
  CHECK(errorsIn(brackets(limits::expressionDepth)).empty());
  CHECK_THAT(errorsIn(brackets(limits::expressionDepth + 1)), mentions("limit of 200"));
  for (const char* link : {"-", "2^", "abs("}) {
    CHECK_THAT(errorsIn(R"({"out": ")" + repeated(link, 100000) + "1\"}"), mentions("limit of 200"));
  }
  CHECK_THAT(errorsIn(repeated("[", 100000)), mentions("limit of 128"));
  const std::string oneOfTheLast = R"("a": {{"type": "m{1}"}})";
  CHECK(errorsIn(moduleTower(R"({"out": 1})", oneOfTheLast, limits::nestingDepth - 1)).empty());
  CHECK_THAT(errorsIn(moduleTower(R"({"out": 1})", oneOfTheLast, limits::nestingDepth)), mentions("limit of 100"));
  CHECK_THAT(errorsIn(moduleTower(R"({"out": 1})", oneOfTheLast, 3000)), mentions("limit of 100"));
}

TEST_CASE("modules that double at each level are refused before they are inlined") {
  CHECK_THAT(errorsIn(moduleTower(R"({"out": 1})", twoOfTheLast, 80)), mentions("limit of 50000 nodes"));
  CHECK_THAT(errorsIn(moduleTower(R"({"out": "0)" + repeated("+input", 2000) + "\"}", twoOfTheLast, 10)),
             mentions("limit of 500000 terms"));
}

TEST_CASE("size, modes and delay memory are refused past their limits") {
  CHECK_THAT(errorsIn(std::string(limits::textBytes + 1, ' ')), mentions("limit of 8 MB"));
  const std::string sum = "\"0" + repeated("+1", limits::terms / 4) + "\"";
  CHECK_THAT(errorsIn("{\"out\": [" + sum + "," + sum + "]}"), mentions("the patch is over the limit of 500000 terms"));
  const auto modes = [](std::size_t count) {
    return R"({"out": "m", "nodes": {"m": {"type": "modes", "in": 1, "freq": 9, "modes": [)" +
           repeated(R"({"ratio": 1, "decay": 1},)", count) + "]}}}";
  };
  CHECK(errorsIn(modes(4096)).empty());
  CHECK_THAT(errorsIn(modes(4097)), mentions("limit of 4096"));
  const auto delays = [](int polyphony) {
    return fmt::format(R"({{"voice": {{"polyphony": {}, "out": "d",
                           "nodes": {{"d": {{"type": "delay", "in": "note.trigger", "time": 10}}}}}}}})",
                       polyphony);
  };
  CHECK(errorsIn(delays(32)).empty());
  CHECK_THAT(errorsIn(delays(1024)), mentions("MB of memory") && mentions("delays") && mentions("polyphony"));
  const auto banks = [](std::size_t count) {
    return R"({"voice": {"polyphony": 1024, "out": 0, "nodes": {)" +
           numbered(R"("m{0}": {{"type": "modes", "in": 1, "material": "membrane", "count": 512}},)", count) + "}}}";
  };
  CHECK(errorsIn(banks(4)).empty());
  CHECK_THAT(errorsIn(banks(40)), mentions("MB of memory") && mentions("fewer nodes or modes"));
}

TEST_CASE("a patch that is wrong all over gets a bounded report") {
  const LoadResult result =
      loadPatchText(R"({"nodes": {)" + numbered(R"("n{0}": {{"type": "gain", "in": "x{0}"}},)", 2000) + "}}", 48000);
  CHECK(result.diagnostics.size() <= limits::diagnostics + 2);
  CHECK_THAT(result.diagnostics.back().message, mentions("stopped after 50 errors"));
}

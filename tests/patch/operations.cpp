// %, ==, !=, round, select and lookup.
#include <cmath>
#include <functional>

#include "faults.hpp"
#include "graph/checks.hpp"
#include "response/response.hpp"
#include "support/rendering.hpp"

using namespace ringdown;
using namespace ringdown::test;

namespace {

std::string withOut(const std::string& out) {
  return R"({"params": {"p": {"value": 1, "min": -9, "max": 9}}, "out": ")" + out + "\"}";
}

Range rangeOfOut(const std::string& out) {
  const auto patch = patchFrom(withOut(out));
  return valueRanges(patch->graph, patch->paramRanges())[patch->graph.output[0]];
}

}  // namespace

TEST_CASE("remainders, equality, rounding and tables fold to their definitions") {
  const std::vector<std::pair<std::string, double>> cases{{"7 % 4", 3},
                                                          {"-1 % 4", 3},
                                                          {"1 % -4", -3},
                                                          {"-8%4", 0},
                                                          {"5.5 % 2", 1.5},
                                                          {"5 % 0", 0},
                                                          {"-1e-30 % 4", 0},
                                                          {"2 * 7 % 4 + 1", 3},
                                                          {"2 == 1 + 1", 1},
                                                          {"2 == 3", 0},
                                                          {"2 != 3", 1},
                                                          {"2!=2", 0},
                                                          {"round(2.5)", 3},
                                                          {"round(-2.5)", -2},
                                                          {"round(-2.6)", -3},
                                                          {"select(1.9, 5, 6, 7)", 6},
                                                          {"select(-0.5, 5, 6, 7)", 7},
                                                          {"select(3, 5,6,7)", 5},
                                                          {"select(9, 4)", 4},
                                                          {"select(0, 4, input)", 4},
                                                          {"lookup(-1, 0,10, 2,20)", 10},
                                                          {"lookup(0.5, 0, 10, 2, 20)", 12.5},
                                                          {"lookup(3, 0, 10, 2, 20, 4, 0)", 10},
                                                          {"lookup(9, 0, 10, 2, 20)", 20},
                                                          {"lookup(1, 1, 3, 1, 8)", 8},
                                                          {"lookup(5, 1, 3)", 3}};
  for (const auto& [text, value] : cases) {
    INFO(text);
    CHECK(constantOut(*patchFrom(withOut(text))) == value);
  }
  CHECK(patchFrom(R"x({"out": 0, "params": {"p": "select(7 % 3, 1, round(4.6))"}})x")->params[0].value == 5);
}

TEST_CASE("the same operations are exact on a moving signal, at the top level and in a voice") {
  const auto wrapped = [](double a, double b) { return b == 0 ? 0 : a - b * std::floor(a / b); };
  const std::vector<std::pair<std::string, std::function<double(double)>>> cases{
      {"input % 3", [&](double x) { return wrapped(x, 3); }},
      {"input % -1.5", [&](double x) { return wrapped(x, -1.5); }},
      {"7 % input", [&](double x) { return wrapped(7, x); }},
      {"(input == 2) + 2 * (input != -1)", [](double x) { return (x == 2 ? 1 : 0) + (x != -1 ? 2 : 0); }},
      {"round(input)", [](double x) { return std::floor(x + 0.5); }},
      {"select(input, 1e9, 0.125, input)",
       [&](double x) {
         return std::array{1e9, 0.125, x}[static_cast<std::size_t>(wrapped(x, 3))];
       }},
      {"select(input < 0, 2 + 0 * sqrt(input), 5)", [](double x) { return x < 0 ? 5 : 2; }},
      {"lookup(input, -4, 8, 0, 0, 2, 1, 2, 6)", [](double x) {
         return x < 0 ? std::min(8.0, -2 * x) : x < 2 ? x / 2 : 6;
       }}};
  Numbers input;
  for (int quarter = -64; quarter <= 64; ++quarter) input.push_back(quarter / 4.0);
  for (const auto& [text, value] : cases) {
    INFO(text);
    Numbers expected;
    for (const double x : input) expected.push_back(value(x));
    CHECK(rendered(patchFrom(withOut(text)), input) == expected);
    std::string perNote = text;
    for (std::size_t at = 0; (at = perNote.find("input", at)) != std::string::npos;) perNote.replace(at, 5, "x");
    const auto voice =
        patchFrom(R"({"voice": {"nodes": {"x": {"type": "gain", "in": "input"}}, "out": ")" + perNote + "\"}}");
    CHECK(rendered(voice, input, 60) == expected);
  }
}

TEST_CASE("a remainder never reaches its divisor, however it rounds") {
  Numbers input{-1e-20, -1e-9, 3e12, -7e15};
  for (int step = -300; step < 300; ++step) input.push_back(0.1 * step);
  for (const double rest : rendered(patchFrom(withOut("input % 0.1")), input)) {
    CHECK((rest >= 0 && rest < static_cast<double>(0.1F)));
  }
}

TEST_CASE("tables and remainders have tight ranges, and can end a voice") {
  CHECK(rangeOfOut("select(input, 3, 1, 2)") == Range{1, 3});
  CHECK(rangeOfOut("lookup(input, 0, 1, 1, 5, 2, 2, 3, 4)") == Range{1, 5});
  CHECK(rangeOfOut("input % 2") == Range{0, 2});
  CHECK(rangeOfOut("p != 2") == Range{0, 1});
  const auto warningsFor = [](const std::string& out) {
    return warningsIn(R"({"voice": {"nodes": {"o": {"type": "sine"}}, "out": ")" + out + "\"}}");
  };
  CHECK(warningsFor("o * lookup(note.age, 0, 1, 2, 0)").empty());
  CHECK(warningsFor("select(note.gate, 0, o)").empty());
  CHECK_THAT(warningsFor("select(note.gate, o, 0)"), mentions("never end"));
}

TEST_CASE("response follows the entry that select chooses") {
  const auto patch = patchFrom(withOut("select(p, input, 0.1 * input, 10 * input)"));
  CHECK(signalResponse(*patch, "input", "out", {.freqsHz = {100}}).points[0].magnitudeDb == Approx(-20));
  CHECK_THROWS_WITH(signalResponse(*patchFrom(withOut("input % 1")), "input", "out"), mentions("remainder"));
}

TEST_CASE("a table that cannot work is refused") {
  checkFaults({{withOut("@select(p)"), "at least 2 arguments"},
               {withOut("@lookup(p, 0, 1, 2)"), "has no y"},
               {withOut("@lookup(p, 3, 1, 2, 0)"), "2 follows 3"},
               {withOut("select(p, 0@,5, 1)"), "decimal comma"},
               {withOut("lookup(p, 0, 0@,5, 1, 1)"), "decimal comma"},
               {withOut("1 == p @== 2"), "do not chain"}});
}

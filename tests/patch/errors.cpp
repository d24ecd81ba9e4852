#include <algorithm>

#include "faults.hpp"
#include "support/catch.hpp"

using namespace ringdown;
using namespace ringdown::test;

namespace {

std::string withParam(const std::string& param) { return R"({"out": 0, "params": {"p": )" + param + "}}"; }

}  // namespace

TEST_CASE("a slip in the JSON is named by its cause, once, at its place") {
  checkFaults({
      {"@", "empty"},
      {R"({@“out”: “1”})", "curly quote"},
      {R"({"out@”: "1"})", "curly quote"},
      {"{\"out\": \"1@”\n}", "curly quote"},
      {R"({@'out': '1'})", "single quotes"},
      {R"({"out": 0@,5})", "decimal comma: write \"0.5\""},
      {"{\"out\": 1@\n \"name\": \"x\"}", "comma is missing"},
      {R"({"out": 440 @Hz})", "unit \"Hz\""},
      {R"({"out": 5@ms})", "write 0.005"},
      {R"({"out": @NaN})", "finite"},
      {"@```json\n{}\n```", "Markdown"},
      {"@<html>", "not a patch"},
      {R"({"out": @.5})", "written as 0.5"},
      {R"({"out": @1e999})", "too large"},
      {R"({@out: 1})", "double quotes"},
      {R"({"out": @note.freq})", "double quotes"},
      {R"({"out": 2 @* 3})", "double quotes"},
      {R"({"out"@ 1})", "colon is missing"},
      {R"({"out": @})", "value is missing"},
      {R"({"out": 1,@,})", "one comma too many"},
      {R"({"out": [1, 2@})", "the [ on line 1"},
      {R"({"voice": @{"out": 1)", "never closed"},
      {R"({"out": 1}@})", "after the end"},
      {R"({"out": @"1})", "no closing quote"},
      {R"({"out": 1 @/* })", "comment"},
      {R"({"name": "C:@\patches"})", "backslash"},
      {"{\"out\": 1,\n@\"out\": 2}", "repeated; it is also on line 1"},
      {R"({"out": 1, @"OUT": 2})", "repeated"},
      {R"(@[1])", "must be an object"},
      {R"({"version": @2, "novelty": 1})", "version 2"},
  });
}

TEST_CASE("a slip in an expression is pointed at within its string") {
  checkFaults({
      {R"({"out": "440 @Hz"})", "unit \"Hz\""},
      {R"({"out": "-6 @dB"})", "db(-6)"},
      {R"({"out": "50@%"})", "write 0.5"},
      {R"({"out": "50 @% + input"})", "write 0.5"},
      {R"({"out": "0@,5 * input"})", "decimal comma"},
      {R"x({"out": "mix(input, 1, 0@,5)"})x", "decimal comma"},
      {R"x({"out": "max(input, 0@,5)"})x", "decimal comma"},
      {R"({"out": "2 @pi"})", "operator"},
      {R"({"out": "2 @** 3"})", "^"},
      {R"({"out": "2 @× 3"})", "type * instead"},
      {R"({"out": "1 +@"})", "ends"},
      {R"({"out": "@"})", "empty"},
      {R"({"out": "2 * @(1 + 2"})", "never closed"},
      {R"({"out": "1 < 2 @< 3"})", "do not chain"},
      {R"x({"out": "@tan(1)"})x", "did you mean \"tanh\""},
      {R"x({"out": "@clamp(1, 2)"})x", "takes 3 arguments, not 2"},
      {R"x({"out": "1 + @exp(1000)"})x", "not a finite number"},
      {R"({"out": "input * @1e50"})", "too large"},
      {R"({"out": "\u0031 +\t@nothing"})", "unknown name"},
      {R"({"out": @true})", "a number or an expression"},
  });
}

TEST_CASE("a wrong name comes with the nearest valid one") {
  checkFaults({
      {R"({"out": 0, @"node": {}})", "did you mean \"nodes\""},
      {withNodes(R"("a": {"type": @"lowpas", "in": 1}, "b": {"type": "gain", "in": "a.x"})"),
       "did you mean \"lowpass\""},
      {withNodes(R"("a": {"type": "sine", @"frequency": 1})"), "did you mean \"freq\""},
      {withNodes(R"(@"a": {"tpye": "sine"})"), "\"tpye\""},
      {withNodes(R"("osc": {"type": "noise"}, "b": {"type": "gain", "in": "2 * @Osc"})"), "did you mean \"osc\""},
      {withNodes(R"("a": {"type": "pan", "in": 1}, "b": {"type": "gain", "in": "@a.lft"})"), "did you mean \"left\""},
      {withNodes(R"("a": {"type": "noise", "color": @"wite"})"), "did you mean \"white\""},
      {withNodes(R"("a": {"type": "modes", "in": 1, "freq": 9, "modes": [{"ratio": 1, @"decai": 1}]})"),
       "did you mean \"decay\""},
      {withNodes(R"("a": {"type": "lowpass", "in": 1, @"cutoff": 1})"), "did you mean \"freq\""},
      {R"({"voice": {"out": "@note.velocty"}})", "did you mean \"note.velocity\""},
      {R"({"voice": {"out": "@velocity"}})", "did you mean \"note.velocity\""},
      {R"({"out": "@midi.cc128"})", "did you mean \"midi.cc1"},
      {R"({"params": {"cutoff": 1}, "out": "@cutof"})", "did you mean \"cutoff\""},
      {R"({"modules": {"m": {"inputs": {"rate": 1}, "out": 0}}, "nodes": {"a": {"type": "m", @"Rate": 2}}})",
       "did you mean \"rate\""},
  });
}

TEST_CASE("names are refused where they cannot be seen") {
  checkFaults({
      {R"({"out": "@note.freq"})", "only inside \"voice\""},
      {R"({"voice": {"nodes": {"a": {"type": "noise"}}, "out": 0}, "out": "@a"})", "inside the voice"},
      {R"({"voice": {"out": "@voices.left"}})", "cannot read \"voices\""},
      {R"({"voice": {"out": "@a"}, "nodes": {"a": {"type": "unit_delay", "in": "voices"}}})", "depends on \"voices\""},
      {R"({"params": {"p": 1}, "modules": {"m": {"out": "@p"}}})", "only its own inputs"},
      {R"({"params": {"a": 1}, "nodes": {@"a": {"type": "noise"}}})", "both a node and a param"},
      {withNodes(R"(@"my osc": {"type": "noise"})"), "cannot be a name"},
  });
}

TEST_CASE("a value that cannot work is refused where it is written") {
  checkFaults({
      {withNodes(R"("a": {"type": "adsr", "gate": 1, "sustain": @2})"), "from 0 to 1, not 2"},
      {withNodes(R"(@"a": {"type": "sine"})"), "needs \"freq\" outside a voice"},
      {withNodes(R"("a": {"type": "delay", "in": 1, @"time": 2, "max_time": 1})"), "longer than \"max_time\""},
      {withNodes(R"("a": {"type": "delay", "in": 1, "time": 1, "max_time": @"midi.cc1"})"),
       "fixed when the patch loads"},
      {withNodes(R"("a": {"type": "modes", "in": 1, "freq": 9, "modes": [{"ratio": 1, "decay": 1}, @{"decay": 1}]})"),
       "ratio"},
      {withNodes(R"("a": {"type": "series", "in": 1, "nodes": [{"type": "gain", @"in": 1}]})"), "its own \"in\""},
      {withNodes(R"("a": {"type": "series", "in": 1, "nodes": [{"type": "gain"}, @{"type": "noise"}]})"), "cut off"},
      {withNodes(R"("a": {"type": "series", "nodes": @{}})"), "a list"},
      {withParam(R"({"value": @5, "min": 0, "max": 1})"), "from 0 to 1"},
      {withParam(R"({"value": 1, "min": 1, "max": @0})"), "above \"min\""},
      {withParam(R"({"value": 1, @"cc": 1})"), "needs both"},
      {withParam(R"({"value": 1, "min": 0, "max": 2, "curve": @"log"})"), "above 0"},
      {R"({"voice": {"out": 0, "polyphony": @0}})", "from 1 to 1024"},
      {R"({"voice": {"out": 0, "polyphony": @2.5}})", "whole number"},
      {R"({"voice": {"out": 0, "keys": @[60, "C3"]}})", "60 is above 48"},
      {R"({@"voice": {}})", "needs \"out\""},
      {R"({"out": @[1, 2, 3]})", "[left, right]"},
      {R"({"modules": {"m": {"inputs": {"s": 1}, "nodes": {"e": {"type": "adsr", "gate": 1, "sustain": "s"}}, "out": "e"}},
           "nodes": {"a": {"type": "m", "s": @3}}, "out": "a"})",
       "from 0 to 1, not 3"},
  });
}

TEST_CASE("a loop with no delay is listed in the order that sound flows") {
  checkFaults({
      {withNodes(
           R"(@"c": {"type": "gain", "in": "b"}, "a": {"type": "gain", "in": "c"}, "b": {"type": "gain", "in": "a"})"),
       "through c, a and b has no delay in it; add a unit_delay"},
      {R"({"modules": {"m": {"inputs": {"in": 0, "other": "in"}, "out": "in + other"}}, "out": "a",
           "nodes": {"a": {"type": "m", "in": @"a"}}})",
       "loop through a has"},
      {withNodes(R"(@"d": {"type": "delay", "in": 1, "time": "d", "max_time": 1})"), "loop through d has"},
      {withNodes(R"("s": {"type": "series", "in": @"s / 2", "nodes": []})"), "loop through s has"},
      {R"({"modules": {"m": {"inputs": {"in": 0}, "out": "2 * in"}}, "out": "a",
           "nodes": {"a": {"type": "m", "in": "b"}, "b": {"type": "m", "in": @"a"}}})",
       "through b and a has"},
      {R"({"modules": {"a": {"nodes": {"x": {"type": "b"}}, "out": 0}, "b": {"nodes": {@"x": {"type": "a"}}, "out": 0}}, "out": 0})",
       "a -> b -> a"},
  });
}

TEST_CASE("an unused module is checked, but not against its placeholder defaults") {
  checkFaults({
      {R"({"out": 0, "modules": {"m": {"nodes": {@"a": {"type": "gain", "in": "a"}}, "out": "a"}}})", "loop"},
      {R"({"out": 0, "modules": {"m": {"nodes": {"a": {"type": "adsr", "attack": @-1}}, "out": "a"}}})", "at least 0"},
  });
  CHECK(errorsIn(R"({"out": 0, "modules": {"m": {"inputs": {"t": -1}, "out": "a",
                     "nodes": {"a": {"type": "delay", "in": "voices", "time": "t", "max_time": "t"}}}}})")
            .empty());
}

TEST_CASE("what is legal but surely not meant gets a warning") {
  checkFaults(
      {{R"({"voice": {"nodes": {"a": {"type": "sine"}}, "out": @"a"}})", "never end"},
       {R"(@{"nodes": {"a": {"type": "noise"}}})", "silent"},
       {withNodes(R"(@"a": {"type": "lowpass", "freq": 100})"), "nothing feeds"},
       {withNodes(R"("a": {"type": "series", @"in": 1, "nodes": [{"type": "noise"}]})"), "never heard"},
       {R"({"out": 0, "nodes": {"f": {"type": "filter", "in": 1, "a": [1], "b": [1, 0@,5]}}})", "decimal comma"}},
      Severity::warning);
  CHECK(warningsIn(R"({"voice": {"nodes": {"a": {"type": "sine"}, "e": {"type": "adsr"}}, "out": "a * e"}})").empty());
}

TEST_CASE("errors of every stage are found in one go, in the order of the file") {
  const LoadResult result = loadPatchText(R"({"nodes": {
    "z": {"type": "gain", "in": "z"},
    "y": {"type": "adsr", "gate": 1, "attack": -1},
    "x": {"type": "gain", "in": "nothing"},
    "w": {"type": "sine", "freq": "1 +"},
    "v": {"type": "sien"},
    "u": {"type": "sine" "freq": 5}
  }, "out": "u + v + w + x"})",
                                          48000);
  REQUIRE(result.diagnostics.size() == 6);
  for (int i = 0; i < 6; ++i) CHECK(result.diagnostics[static_cast<std::size_t>(i)].place.line == i + 2);
}

TEST_CASE("columns count characters, and the caret stands under the fault even in a long line") {
  const LoadResult result = loadPatchText(R"({"name": ")" + repeated("é", 500) + R"(", "out": "wrong"})", 48000);
  REQUIRE(result.diagnostics.size() == 1);
  const Diagnostic& error = result.diagnostics[0];
  CHECK(error.place.column == 522);
  const std::string before = error.excerpt.substr(0, error.excerpt.find("wrong"));
  CHECK(error.excerptColumn == static_cast<int>(before.size()) - std::count(before.begin(), before.end(), '\xC3') + 1);
  CHECK(error.excerpt.size() < 130);
}

TEST_CASE("a decimal comma is caught among spaced commas, whatever stands beside it") {
  checkFaults({{R"json({"params": {"a": 1}, "out": "max(0@,5 * a, 0.1)"})json", "decimal comma"},
               {R"json({"params": {"a": 1}, "out": "min(a, -0@,5 )"})json", "decimal comma"}});
  checkFaults(
      {{R"({"out": "f", "nodes": {"f": {"type": "filter", "in": "input", "b": [ 1, 0@,25 ]}}})", "decimal comma"}},
      Severity::warning);
  CHECK(constantOut(*patchFrom(R"json({"out": "max(1,2,3)"})json")) == 3);
  CHECK(constantOut(*patchFrom(R"json({"out": "min(pi*2,3*pi, 1)"})json")) == 1);
}

TEST_CASE("effects or voices that are not heard, and a value between steps, get a warning") {
  const std::string voice = R"({"voice": {"out": "note.gate"}, )";
  checkFaults(
      {{voice + R"("nodes": {"lfo": {"type": "noise"}, @"room": {"type": "reverb", "in": "voices"}}})",
        "nothing hears \"room\""},
       {voice + R"("out": @"input"})", "notes are not heard"},
       {R"({"out": "k", "params": {"k": {"value": @440, "min": 20, "max": 900, "step": 50}}})", "starts at 420"}},
      Severity::warning);
}

// What a newcomer writes out of habit gets the way to write it here.
#include <fmt/format.h>

#include "faults.hpp"
#include "patch/json/report.hpp"

using namespace ringdown;
using namespace ringdown::test;

namespace {

std::string inVoice(const std::string& out, const std::string& nodes = "") {
  return R"({"params": {"wide": {"value": 1, "min": 0, "max": 2}, "free": 1},
    "voice": {"nodes": {)" +
         nodes + R"(}, "out": "note.gate * ()" + out + ")\"}}";
}

}  // namespace

TEST_CASE("a name or a sign from elsewhere comes with its remedy") {
  checkFaults({
      {inVoice("@note.pitch"), "did you mean \"note.freq\""},
      {inVoice("@midi.modwheel"), "did you mean \"midi.cc1\""},
      {withNodes(R"("a": {"type": @"lfo"})"), R"(a "sine" with a "freq")"},
      {withNodes(R"("a": {"type": "filter", "in": 1, @"freq": 800, "q": 2})"), "did you mean \"lowpass\""},
      {inVoice("note.key > 60 @? 1 : 0"), "select(c, b, a)"},
      {inVoice("note.key > 60 @&& free"), "multiply"},
      {inVoice("note.gate @or free"), "max("},
      {inVoice("@!note.gate"), "(x == 0)"},
      {inVoice("note.key @= 60"), "=="},
      {inVoice("@random()"), "note.random"},
      {inVoice("sin(@time)"), "note.age"},
      {withNodes(R"("a": {"type": "sine", "freq": "@A4"})"), "mtof(69) for its 440 Hz"},
      {withNodes(R"("a": {"type": "sine", "freq": "@F#3"})"), "mtof(54)"},
  });
}

TEST_CASE("a number in the wrong unit, or lost stereo, gets a warning") {
  const std::string pan = R"("p": {"type": "pan", "in": "input"}, )";
  checkFaults({{inVoice("note.velocity > @100"), "write 100 / 127"},
               {inVoice("@64 <= midi.cc64"), "write 64 / 127"},
               {inVoice("a", R"("a": {"type": "sine", "freq": @"note.key"})"), "note.freq"},
               {inVoice("a", R"("a": {"type": "saw", "freq": @"note.key + 12"})"), "mtof"},
               {inVoice("a", R"("a": {"type": "adsr", "release": @300})"), "write 0.3"},
               {inVoice("a", R"("a": {"type": "gain", "in": 1, "gain": @-6})"), "db(-6)"},
               {inVoice("a", R"("a": {"type": "adsr", "sustain": @"wide"})"), "goes to 2"},
               {withNodes(pan + R"("a": {"type": "lowpass", "freq": 99, "in": @"p"})"), R"(["p.left", "p.right"])"},
               {withNodes(R"("a": {"type": "series", "in": 1, "nodes": [{"type": "pan"}, @{"type": "gain"}]})"),
                "put the pan last"}},
              Severity::warning);
}

TEST_CASE("what only resembles those slips gets no warning") {
  for (const std::string& patch :
       {inVoice("(note.velocity > 0.8) + (127 * note.velocity > 100) + (note.key > 100)"),
        inVoice("a", R"x("a": {"type": "sine", "freq": "mtof(note.key)"})x"),
        inVoice("a", R"("a": {"type": "sine", "freq": "note.key / 20"})"),
        inVoice("a", R"("a": {"type": "adsr", "attack": 30, "release": 60, "sustain": "free"})"),
        inVoice("a", R"("a": {"type": "resonator", "in": "note.trigger", "freq": 99, "decay": 300})"),
        inVoice("a", R"("a": {"type": "gain", "in": 1, "gain": -1})"),
        inVoice("p.left + a", R"("p": {"type": "pan", "in": 1}, "a": {"type": "gain", "in": "p"})")}) {
    INFO(patch);
    CHECK(loadPatchText(patch, 48000).diagnostics.empty());
  }
}

TEST_CASE("a module named like a newer type, and a node named like a function, keep their meaning") {
  for (const char* name : {"clock", "envelope", "sample", "fold", "compressor", "select"}) {
    CHECK(constantOut(*patchFrom(fmt::format(
              R"({{"modules": {{"{0}": {{"inputs": {{"count": 0, "index": 0}}, "out": "count + index"}}}},
                  "nodes": {{"{0}": {{"type": "{0}", "count": 3, "index": 4}}}}, "out": "{0}"}})",
              name))) == 7);
  }
}

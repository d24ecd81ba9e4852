#include <sys/stat.h>

#include <cmath>

#include "base/text.hpp"
#include "loading.hpp"
#include "support/catch.hpp"
#include "support/scratch.hpp"

using namespace ringdown;
using namespace ringdown::test;

namespace {

/// In Latin-1, so that each byte is also its UTF-16 unit.
const std::string latinPatch =
    "{\"name\": \"Fl\xFCgel\",\n\"params\": {\"b\": 1, \"a\": {\"value\": 2, \"min\": 1, \"max\": 3, \"curve\": "
    "\"log\"}},\n"
    "\"voice\": {\"mpe\": true, \"nodes\": {\"y\": {\"type\": \"noise\"},\n"
    "\"x\": {\"type\": \"lowpass\", \"in\": \"y\", \"freq\": \"note.freq * a\"}}, \"out\": \"x * b\"}}\n";

std::string errorsInFile(const std::filesystem::path& path) {
  std::string lines;
  for (const Diagnostic& diagnostic : loadPatch(path.string(), 48000).diagnostics) lines += toString(diagnostic) + "\n";
  return lines;
}

}  // namespace

TEST_CASE("a patch is the same however it was saved") {
  std::string windows;
  std::string little = "\xFF\xFE";
  std::string big = "\xFE\xFF";
  for (const char c : latinPatch) {
    windows += c == '\n' ? "\r\n" : std::string(1, c);
    little += {c, '\0'};
    big += {'\0', c};
  }
  const std::string utf8 = decodeText(latinPatch);
  const std::string reordered = R"(// A comment, with "quotes" and a ] in it.
    {"VOICE": {"Out": "x * b", /* another */ "Nodes": {
       "x": {"Freq": "Note.Freq * a", "IN": "y", "Type": "LowPass",}, "y": {"TYPE": "NOISE"},}, "MPE": True},
     "Params": {"a": {"Curve": "LOG", "Max": 3, "Min": 1, "Value": "2"}, "b": 1.0e0},)"
                                "\u00A0"
                                R"("Name": "Fl\u00FCgel",})";
  const auto plain = patchFrom(utf8);
  for (const std::string& variant :
       {latinPatch, "\xEF\xBB\xBF" + utf8, windows, little, big, little.substr(2), reordered}) {
    const auto patch = patchFrom(variant);
    CHECK(soundAlike(*patch, *plain));
    CHECK(patch->name == "Flügel");
  }
}

TEST_CASE("quotes, commas and slashes inside a string are left alone") {
  const std::string text = "it’s “warm”, 0,5 // not /* a comment ,]";
  CHECK(patchFrom(R"({"out": 0, "description": ")" + text + "\"}")->description == text);
}

TEST_CASE("paths are relative to the file that names them, and every file is listed") {
  const Scratch scratch;
  const auto inner = scratch.write("mes sons/modules/é.json", R"({"$schema": "x", "description": "y", "out": 3})");
  const auto outer = scratch.write(
      "mes sons/modules/outer.json",
      R"({"modules": {"i": "é.json"}, "nodes": {"n": {"type": "i"}, "o": {"type": "own"}}, "out": "n * o"})");
  const auto path = scratch.write(
      "mes sons/main.json",
      R"({"modules": {"m": "modules\\outer.json", "own": {"out": 2}}, "nodes": {"a": {"type": "m"}}, "out": "a"})");
  const auto patch = loadPatch(path.string(), 48000).orThrow();
  CHECK(constantOut(*patch) == 6);
  CHECK(patch->name == "main");
  CHECK(loadPatch(path.string(), 48000).files == std::vector{path, outer, inner});

  std::filesystem::remove(inner);
  CHECK(constantOut(*withSampleRate(*patch, 44100).orThrow()) == 6);
  const LoadResult broken = loadPatch(path.string(), 48000);
  CHECK(broken.patch == nullptr);
  CHECK(broken.files == std::vector{path, outer, inner});
}

TEST_CASE("trouble with a module's file is reported in the file at fault") {
  const Scratch scratch;
  const auto errorsUsing = [&](const std::string& file) {
    return errorsInFile(scratch.write("main.json", R"({"out": 0, "modules": {"m": ")" + file + "\"}}"));
  };
  scratch.write("vowel.json", "{\n\"out\": \"oops\"}");
  scratch.write("self.json", R"({"modules": {"m": "./self.json"}, "out": 0})");
  REQUIRE(mkfifo((scratch / "pipe.json").c_str(), 0600) == 0);
  CHECK_THAT(errorsUsing("vowel.json"), mentions("vowel.json:2:9: unknown name"));
  CHECK_THAT(errorsUsing("vowl.json"), mentions("main.json:1:29: there is no file") && mentions("mean \"vowel.json\""));
  CHECK_THAT(errorsUsing("self.json"), mentions("includes itself"));
  CHECK_THAT(errorsUsing("pipe.json"), mentions("not an ordinary file"));
  CHECK_THAT(errorsInFile(scratch / "main"), mentions("no such file") && mentions("main.json\"?"));
  CHECK_THAT(errorsInFile(scratch.folder()), mentions("folder"));
}

TEST_CASE("a tuning comes from a4, a Scala scale, or both") {
  const Scratch scratch;
  scratch.write("five.scl", "Five equal steps\n5\n240.\n480.\n720.\n960.\n2/1\n");
  scratch.write("bad.scl", "Damaged\n1\nx\n");
  const auto tuned = [&](const std::string& tuning) {
    return scratch.write("p.json", R"({"out": 0, "tuning": )" + tuning + "}");
  };
  const auto hz = [&](const std::string& tuning) {
    return loadPatch(tuned(tuning).string(), 48000).orThrow()->tuning.hz;
  };
  CHECK(hz(R"({"a4": 442})")[57] == Approx(221));
  CHECK(hz(R"({"scl": "five.scl"})")[65] == Approx(2 * 440 * std::exp2(-9.0 / 12)));
  CHECK(hz(R"({"scl": "five.scl", "a4": 432})")[64] == Approx(216));
  CHECK_THAT(errorsInFile(tuned(R"({"scl": "bad.scl"})")), mentions("bad.scl:3:"));
}

TEST_CASE("a link to a patch finds the modules beside its target") {
  const Scratch scratch;
  scratch.write("real/m.json", R"({"out": 7})");
  const auto target =
      scratch.write("real/p.json", R"({"modules": {"m": "m.json"}, "nodes": {"a": {"type": "m"}}, "out": "a.OUT"})");
  std::filesystem::create_symlink(target, scratch / "01.json");
  CHECK(constantOut(*loadPatch((scratch / "01.json").string(), 48000).orThrow()) == 7);
}

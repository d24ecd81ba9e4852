#include "loading.hpp"
#include "patch/factory.hpp"
#include "reference/reference.hpp"
#include "support/catch.hpp"
#include "support/program.hpp"
#include "support/schema.hpp"

using namespace ringdown;
using namespace ringdown::test;

TEST_CASE("an independent validator accepts every factory file and every example") {
  std::vector<std::string> files;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(RINGDOWN_SOURCE_DIR "/patches")) {
    if (entry.path().extension() == ".json" && entry.path().parent_path().filename() != "shows")
      files.push_back(entry.path());
  }
  std::vector<std::string> texts{
      R"({"modules": {"m": {"out": 1}}, "nodes": {"a": {"type": "m"}}, "out": "a"})",
      R"({"tempo": 90, "voice": [{"name": "a", "out": 0, "arp": {"latch": true, "every": "1 / 3", "order": "down"}},
                                 {"out": 0, "sequence": {"gate": "g", "key": 40}}]})",
      R"({"nodes": {"a": {"type": "series", "in": ["input", 1], "count": 3, "index": "i", "nodes": [
          {"type": "modes", "count": 900, "index": "n", "modes": [{"ratio": "n + i"}]}]}}})",
      R"({"voice": [{"out": [0, 1], "keys": ["C2", 60]}], "params": {"type": 1}})",
      R"({"voice": {"out": 0, "channel": [1, 2], "bend_range": [2, 12], "glide": "g", "priority": "low"}})"};
  for (const TypeReference& type : typeReferences()) texts.push_back(R"({"nodes": {"x": )" + type.example + "}}");
  checkSchemaVerdicts("patch", "valid", files, texts);
}

TEST_CASE("an independent validator rejects what the reader rejects") {
  const std::vector<std::string> texts{
      R"({"node": {}})",
      R"({"version": 2})",
      R"({"out": [1, 2, 3]})",
      R"({"nodes": {"a": {}}})",
      R"({"nodes": {"2a": {"type": "noise"}}})",
      R"({"nodes": {"a": {"type": "lowpas"}}})",
      R"({"nodes": {"a": {"type": "sine", "frq": 1}}})",
      R"({"nodes": {"a": {"type": "sine", "freq": true}}})",
      R"({"nodes": {"a": {"type": "delay"}}})",
      R"({"nodes": {"a": {"type": "noise", "color": "plaid"}}})",
      R"({"nodes": {"a": {"type": "modes", "modes": [{"rate": 1}]}}})",
      R"({"nodes": {"a": {"type": "series", "nodes": [{"type": "gain", "in": 1}]}}})",
      R"({"voice": [{"out": 0, "nodes": {"a": {"type": "series", "nodes": [{"type": "gian"}]}}}]})",
      R"({"voice": {"out": 0, "nodes": {"a": {"type": "adsr", "sustain": 2}}}})",
      R"({"voice": {"out": 0, "polyphony": 0}})",
      R"({"voice": {"out": 0, "bend_range": [1, 2, 3]}})",
      R"({"voice": {"out": 0, "channel": [1, 17]}})",
      R"({"voice": {}})",
      R"({"tempo": 5})",
      R"({"voice": {"out": 0, "name": "a b"}})",
      R"({"voice": {"out": 0, "sequence": {}}})",
      R"({"voice": {"out": 0, "arp": {"length": 2}}})",
      R"({"nodes": {"a": {"type": "series", "count": 0, "nodes": []}}})",
      R"({"nodes": {"a": {"type": "gain", "in": [1, 2, 3]}}})",
      R"({"params": {"p": {"value": 1, "cc": 1}}})",
      R"({"modules": {"m": {}}})",
  };
  for (const std::string& text : texts) CHECK(loadPatchText(text, 48000).patch == nullptr);
  checkSchemaVerdicts("patch", "invalid", {}, texts);
}

TEST_CASE("check reports on every file, and fails if any has an error") {
  const Scratch scratch;
  scratch.write("good.json", R"({"out": "input"})");
  scratch.write("module.json", R"({"inputs": {"in": 0}, "out": "in"})");
  scratch.write("bad.json", "{\n  \"out\": \"inptu\"\n}");
  const Outcome mixed = runRingdown({"check", "bad.json", "good.json", "module.json"}, {scratch.folder()});
  CHECK(mixed.status == 1);
  CHECK(mixed.out == "good.json: ok\nmodule.json: ok\n");
  CHECK(mixed.err ==
        "bad.json:2:11: unknown name \"inptu\"; did you mean \"input\"?\n    \"out\": \"inptu\"\n            ^\n");
  CHECK(runRingdown({"check", "good.json"}, {scratch.folder()}).status == 0);
  CHECK(runRingdown({"check"}).status == 2);
}

TEST_CASE("check warns of an unstable loop and shows its line") {
  const Scratch scratch;
  const auto path =
      scratch.write("p.json", R"({"out": "d", "nodes": {"d": {"type": "unit_delay", "in": "input + 1.1 * d"}}})");
  const Outcome outcome = runRingdown({"check", path});
  CHECK(outcome.status == 0);
  CHECK_THAT(outcome.err, mentions("warning") && mentions("unstable") && mentions("input + 1.1 * d"));
}

TEST_CASE("nodes and patches list what there is, and describe one") {
  const std::string types = "\n" + runRingdown({"nodes"}).out;
  for (const TypeReference& type : typeReferences()) CHECK_THAT(types, mentions("\n" + type.name + " "));
  CHECK_THAT(runRingdown({"nodes", "ADSR"}).out, mentions("release") && mentions("note.gate"));
  const Outcome slip = runRingdown({"nodes", "lowpas"});
  CHECK(slip.status == 1);
  CHECK_THAT(slip.err, mentions("did you mean \"lowpass\""));

  const std::string patches = "\n" + runRingdown({"patches"}).out;
  for (const std::string& name : factoryPatchNames()) CHECK_THAT(patches, mentions("\n" + name + " "));
  const Scratch scratch;
  const auto path = scratch.write("p.json", R"({"name": "\u001b[2J", "out": 0,
    "params": {"tone": {"value": 5, "min": 1, "max": 9, "unit": "Hz", "cc": 74}}})");
  CHECK_THAT(runRingdown({"patches", path}).out, mentions("\\x1B[2J") && mentions("5 Hz, from 1 to 9, CC 74"));
}

TEST_CASE("new writes a clean patch and the schema that it points to, and never overwrites") {
  const Scratch scratch;
  const auto path = scratch / "first é.json";
  REQUIRE(runRingdown({"new", path}).status == 0);
  CHECK(loadPatch(path, 48000).diagnostics.empty());
  CHECK_THAT(contentsOf(path), mentions(R"("$schema": "./.ringdown-schema.json")"));
  const bool hasSchema = contentsOf(scratch / ".ringdown-schema.json") == runRingdown({"schema"}).out;
  CHECK(hasSchema);
  checkSchemaVerdicts("patch", "valid", {path}, {});

  const auto mine = scratch.write("mine.json", "precious");
  CHECK(runRingdown({"new", mine}).status == 1);
  CHECK(contentsOf(mine) == "precious");
  CHECK(runRingdown({"new", scratch / "other.json", "--from", "no_such_patch"}).status == 1);
  CHECK_FALSE(std::filesystem::exists(scratch / "other.json"));
}

TEST_CASE("a copy in another folder keeps its comments and its sound") {
  const Scratch scratch;
  scratch.write("old/m.json", R"({"out": 5})");
  scratch.write("old/s.scl", "Tritave\n1\n3/1\n");
  std::filesystem::create_directory(scratch / "new");
  std::vector<std::string> models = factoryPatchNames();
  models.resize(std::min<std::size_t>(models.size(), 1));
  models.push_back(scratch.write("old/p.json", R"({"$schema": "a \"b\"", // Mine.
    "modules": {"m": "m.json"}, "tuning": {"scl": "s.scl"}, "nodes": {"a": {"type": "m"}}, "out": "a"})"));
  const auto copy = scratch / "new/copy.json";
  for (const std::string& model : models) {
    std::filesystem::remove(copy);
    REQUIRE(runRingdown({"new", copy, "--from", model}).status == 0);
    CHECK(soundAlike(*loadPatch(copy, 48000).orThrow(), *loadPatch(model, 48000).orThrow()));
  }
  CHECK_THAT(contentsOf(copy), mentions("schema.json\", // Mine.") && mentions("\"../old/m.json\""));
}

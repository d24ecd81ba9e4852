#include <thread>

#include "base/error.hpp"
#include "session/knob_store.hpp"
#include "session/show_files.hpp"
#include "session/sound_history.hpp"
#include "session/tone_patch.hpp"
#include "support/catch.hpp"
#include "support/program.hpp"

namespace ringdown {

TEST_CASE("the tap gives unbroken stretches while it is written, and admits what it has overwritten") {
  SoundHistory tap;
  std::thread writer([&] {
    std::array<float, 512> buffer{};
    for (float frame = 1; tap.frames() <= SoundHistory::capacityFrames; tap.write(buffer)) {
      for (std::size_t i = 0; i < buffer.size(); i += 2) buffer[i] = buffer[i + 1] = frame++;
    }
  });
  bool unbroken = true;
  do {
    const std::vector<float> latest = tap.latest(1000);
    for (std::size_t i = 2; i < latest.size(); ++i) unbroken &= latest[i] == 0 || latest[i] == latest[i - 2] + 1;
  } while (tap.frames() <= SoundHistory::capacityFrames);
  writer.join();
  CHECK(unbroken);
  std::array<float, 2> frame{};
  CHECK_FALSE(tap.read(0, frame));
  CHECK(tap.read(1000, frame));
  CHECK(frame[0] == 1001);
}

TEST_CASE("a folder's patches come in the order of their numbers, without its other files") {
  const test::Scratch scratch;
  scratch.write("10 encore.json", test::tonePatch("encore"));
  scratch.write("2 ballad.JSON", test::tonePatch("ballad"));
  scratch.write("1 opener.json", R"({"name": "opener", "modules": {"half": "half.json"},
                                     "nodes": {"a": {"type": "half", "in": "input"}}, "out": "a"})");
  scratch.write("half.json", R"({"inputs": {"in": 0}, "out": "in / 2"})");
  for (const char* other : {"2 ballad.JSON.knobs", "._1 opener.json", "ringdown.schema.json", "1 opener.json~"}) {
    scratch.write(other, "not a patch");
  }
  std::vector<std::string> names;
  const ShowResult loaded = loadShow({{scratch.folder()}}, 48000);
  for (const Song& song : loaded.show->songs) names.push_back(song.name);
  CHECK(names == std::vector<std::string>{"opener", "ballad", "encore"});

  scratch.write("3.json", "{");
  scratch.write("4.json", R"({"out": "nothing"})");
  CHECK_THROWS_WITH(loadShow({{scratch.folder()}}, 48000), mentions("3.json:1:") && mentions("4.json:1:"));
}

TEST_CASE("a file written as it was first read counts as saved only if its text differs from that reading") {
  const test::Scratch scratch;
  const std::string patch = R"({"modules": {"m": "m.json"}, "nodes": {"a": {"type": "m", "in": "input"}}, "out": "a"})";
  scratch.write("m.json", R"({"inputs": {"in": 0}, "out": "in / 2"})");
  const std::string file = scratch.write("a.json", patch);
  Watched<LoadResult> watched([&] { return loadPatch(file, 48000); },
                              std::chrono::system_clock::now() - std::chrono::minutes(1));

  int expected = 1;
  SECTION("nothing differs") { expected = 0; }
  SECTION("the patch differs") { scratch.write("a.json", patch + "\n"); }
  SECTION("a module differs") { scratch.write("m.json", R"({"inputs": {"in": 0}, "out": "in / 3"})"); }
  int saves = 0;
  for (int look = 0; look < 4; ++look) saves += watched.poll() ? 1 : 0;
  CHECK(saves == expected);
}

TEST_CASE("a knob file is read as people save it") {
  const test::Scratch scratch;
  const std::string text =
      "\xEF\xBB\xBF// mine\r\n{\"Version\": 1, \"params\": {\"cutoff\": {\"value\": 1e3, \"CC\": 21},}}";
  CHECK(readKnobFile(scratch.write("a.knobs", text)).knobs == SavedKnobs{{"cutoff", {1000, 21}}});
  CHECK(readKnobFile(scratch / "none.knobs").knobs.empty());
}

TEST_CASE("a damaged or newer knob file is named with its cause, and never overwritten") {
  const test::Scratch scratch;
  const std::vector<std::pair<std::string, std::string>> cases{
      {R"({"version": 2, "future": []})", "newer"},
      {"{\"version\": 1,\n\"params\": {", "a.knobs:2:"},
      {"", "empty"},
      {R"({"params": {}})", "\"version\""},
      {R"({"version": 1, "params": {"a": {"cc": 128}}})", "0 to 127"},
      {R"({"version": 1, "params": {"a": {"value": "1,5"}}})", "must be a number"},
      {R"({"version": 1, "params": {"a": {"value": 1e999}}})", "too large"},
      {R"({"version": 1, "params": {"a": {"valu": 1}}})", "\"valu\""},
      {R"({"version": 1, "params": {"a": {}, "a": {}}})", "repeated"},
      {std::string(100000, '['), "nested"},
  };
  Log log;
  const auto show = loadShow({{scratch.write("a", test::tonePatch())}}, 48000).show;
  for (const auto& [text, cause] : cases) {
    const auto file = scratch.write("a.knobs", text);
    CHECK_THROWS_WITH(KnobStore(log).save(*show, 0, {{{0, 0}, {.value = 1}}}, KnobStore::Field::value),
                      mentions("a.knobs:") && mentions(cause));
    CHECK(test::contentsOf(file) == text);
  }
}

}  // namespace ringdown

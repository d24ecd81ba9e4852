#include <iterator>
#include <sstream>

#include "show/show_folder.hpp"
#include "support/schema.hpp"

namespace ringdown::test {

TEST_CASE("check lists a clean show's songs, each with a load, and nothing else") {
  const Scratch scratch;
  scratch.write("s.json",
                R"({"songs": ["organ", {"name": "\u001b[2J", "parts": [{"patch": "bass", "keys": [0, "B6"]}]}]})");
  const Outcome outcome = runRingdown({"check", "s.json"}, {scratch.folder()});
  CHECK(outcome.status == 0);
  CHECK(outcome.err.empty());
  CHECK_THAT(
      outcome.out,
      Catch::Matchers::Matches(
          R"(song   load\n   1 +[0-9.]+%  Organ.*\n   2 +[0-9.]+%  \\x1B\[2J.* \(no part plays C7 to C8\)\ns.json: ok\n)"));
}

TEST_CASE("check gives every slip and missing file of a show in one run, in the order of the file") {
  const Scratch scratch;
  scratch.write("bad.json", R"({"out": "inptu"})");
  scratch.write("r.json", R"({"a4": 0})");
  scratch.write("s.json", R"({"songs": [
    "absent.json",
    {"parts": [{"patch": "pad", "kyes": [0, 60]}, "bad.json", {}]},
    {"parts": [{"patch": "pad", "set": {"x": 1}}]}, {"parts": 3}]})");
  const Outcome outcome = runRingdown({"check", "s.json", "--rig", "r.json"}, {scratch.folder()});
  CHECK(outcome.status == 1);
  CHECK(outcome.out.empty());
  std::istringstream lines(outcome.err);
  std::string places;
  for (std::string line; std::getline(lines, line);) places += line.substr(0, line.find(' '));
  CHECK(places == "s.json:2:5:s.json:3:33:s.json:3:63:s.json:4:41:s.json:4:63:bad.json:1:10:r.json:1:8:");
}

TEST_CASE("A file in the working folder does not hide a factory patch from a show elsewhere") {
  const Scratch scratch;
  scratch.write("organ", "not a patch");
  scratch.write("gig/s.json", R"({"songs": ["organ"]})");
  CHECK_THAT(runRingdown({"check", "gig/s.json"}, {scratch.folder()}).out, mentions("Organ"));
}

TEST_CASE("new starts a show and a rig that are clean together, and fit their schemas") {
  const Scratch scratch;
  for (const std::string kind : {"show", "rig"}) {
    const auto file = scratch / (kind + ".json");
    REQUIRE(runRingdown({"new", file, "--" + kind}).status == 0);
    CHECK_THAT(contentsOf(file), mentions("./.ringdown-" + kind + "-schema.json"));
    const bool hasSchema =
        contentsOf(scratch / (".ringdown-" + kind + "-schema.json")) == runRingdown({"schema", kind}).out;
    CHECK(hasSchema);
    checkSchemaVerdicts(kind, "valid", {file}, {});
    CHECK(runRingdown({"new", file, "--" + kind}).status == 1);
  }
  const Outcome outcome = runRingdown({"check", "show.json", "rig.json", "--rig", "rig.json"}, {scratch.folder()});
  CHECK(outcome.err.empty());
  CHECK_THAT(outcome.out, mentions("show.json: ok\nrig.json: ok\n"));
  CHECK(runRingdown({"new", scratch / "x.json", "--show", "--rig"}).status == 2);
  CHECK(runRingdown({"schema", "song"}).status == 2);
}

TEST_CASE("An independent validator rejects the shows that the reader rejects") {
  const std::vector<std::string> texts{
      R"({"songs": []})",
      R"({"songs": [{"name": "A"}]})",
      showWithParts(R"({"name": "a"})"),
      showWithParts(R"({"patch": "pad", "pan": 2})"),
      showWithParts(R"({"patch": "pad", "channel": [0]})"),
      showWithParts(R"({"patch": "pad", "effects": [{"patch": "fx_hall", "pan": 0}]})"),
      showWithRig(R"({"keyboards": {"a": {"velocity": [1, 2]}}})"),
      showWithRig(R"({"controls": {"volume": {"key": 21}}})"),
      showWithRig(R"({"controls": {"next": {"cc": 1, "key": 21}}})")};
  ShowFolder folder;
  for (const std::string& text : texts) CHECK_FALSE(folder.problemsIn(text).empty());
  checkSchemaVerdicts("show", "invalid", {}, texts);
}

TEST_CASE("The example show has twelve songs for two keyboards, and passes the sound check") {
  const std::string show = RINGDOWN_SOURCE_DIR "/patches/shows/friday.json";
  CHECK(loadShow({.arguments = {show}}, 48000).show->songs.size() == 12);
  const Outcome outcome = runRingdown({"check", show});
  CHECK(outcome.status == 0);
  CHECK(outcome.err.empty());
  CHECK_THAT(outcome.out, !mentions("no part plays"));
  checkSchemaVerdicts("show", "valid", {show}, {});
  checkSchemaVerdicts("rig", "valid", {RINGDOWN_SOURCE_DIR "/patches/shows/rig.json"}, {});
}

TEST_CASE("The manual's shows and rigs are clean, and its check and render commands work") {
  const Scratch scratch;
  const std::string page = contentsOf(RINGDOWN_SOURCE_DIR "/docs/shows.md");
  const std::string fence = "```jsonc\n// ";
  std::vector<std::vector<std::string>> commands{{"check"}};
  for (std::size_t at = page.find(fence); at != std::string::npos; at = page.find(fence, at)) {
    const std::size_t nameAt = at + fence.size();
    at = page.find('\n', nameAt);
    commands[0].push_back(scratch.write(page.substr(nameAt, at - nameAt), page.substr(at, page.find("```", at) - at)));
  }
  CHECK(commands[0].size() == 5);
  std::istringstream lines(page);
  for (std::string line; std::getline(lines, line);) {
    if (!line.starts_with("ringdown check") && !line.starts_with("ringdown render")) continue;
    std::istringstream words(line.substr(line.find(' ')));
    commands.emplace_back(std::istream_iterator<std::string>(words), std::istream_iterator<std::string>());
  }
  CHECK(commands.size() == 3);
  for (const std::vector<std::string>& command : commands) {
    const Outcome outcome = runRingdown(command, {scratch.folder()});
    INFO(command[0] << ": " << outcome.err);
    CHECK(outcome.status == 0);
    CHECK_THAT(outcome.err, !mentions("warning"));
  }
}

}  // namespace ringdown::test

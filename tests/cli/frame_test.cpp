#include <cstdlib>
#include <sstream>

#include "studio.hpp"

using namespace ringdown::test;

namespace {

/// The first column of the table in a help text.
std::vector<std::string> labelsInHelp(const std::vector<std::string>& arguments) {
  const Outcome help = runRingdown(arguments);
  REQUIRE(help.status == 0);
  CHECK(help.err.empty());
  std::vector<std::string> labels;
  std::istringstream lines(help.out);
  for (std::string line; std::getline(lines, line);) {
    if (line.find_first_not_of(' ') == 2) labels.push_back(line.substr(2, line.find("  ", 2) - 2));
  }
  return labels;
}

}  // namespace

TEST_CASE("--version names the instruction set, which RINGDOWN_SIMD caps") {
  const Outcome capped = runRingdown({"--version"}, {.environment = {{"RINGDOWN_SIMD", "baseline"}}});
  CHECK(capped.status == 0);
  CHECK_THAT(capped.out, mentions("ringdown 1.") && mentions("baseline"));
  CHECK(runRingdown({"--version"}, {.environment = {{"RINGDOWN_SIMD", "mmx"}}}).status == 2);
}

TEST_CASE("Every command and option in the help is in docs/commands.md") {
  const std::string page = contentsOf(RINGDOWN_SOURCE_DIR "/docs/commands.md");
  const std::vector<std::string> commands = labelsInHelp({"--help"});
  CHECK(std::count(commands.begin(), commands.end(), "render") == 1);
  for (const std::string& command : commands) {
    INFO(command);
    CHECK(page.find("| `" + command) != std::string::npos);
    for (const std::string& label : labelsInHelp({command, "--help"})) {
      const std::size_t start = label.find("--");
      if (start == std::string::npos) continue;
      INFO(label);
      CHECK(page.find(label.substr(start, label.find(' ', start) - start)) != std::string::npos);
    }
  }
}

TEST_CASE_METHOD(Studio, "A render shows progress on a terminal, and none elsewhere") {
  const int terminal = posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK);
  REQUIRE((terminal >= 0 && grantpt(terminal) == 0 && unlockpt(terminal) == 0));
  const auto words =
      ringdownWith({"render", "drone.json", "--seconds", "80000", "--rate", "384000", "-o", "/dev/null"});
  const Process logged(words, {folder(), {{"TERM", "xterm"}}});
  const Process watched(words, {folder(), {{"TERM", "xterm"}}, ptsname(terminal)});
  std::string shown;
  CHECK(eventually([&] {
    for (char byte = 0; read(terminal, &byte, 1) == 1;) shown += byte;
    return std::count(shown.begin(), shown.end(), '%') >= 3;
  }));
  CHECK_THAT(shown, mentions("\rRendering [") && !mentions("\n"));
  CHECK(logged.err().empty());
  close(terminal);
}

TEST_CASE_METHOD(Studio, "An installed copy renders factory patches, and brings its schema, manual and completion") {
  const auto prefix = folder() / "my prefix";
  // Naming the default component keeps the manifest of a real installation from being replaced.
  const Outcome install =
      runProgram({RINGDOWN_CMAKE, "--install", RINGDOWN_BUILD_DIR, "--prefix", prefix, "--component", "Unspecified"},
                 {.environment = {{"DESTDIR", ""}}});
  INFO(install.err);
  REQUIRE(install.status == 0);

  std::string patch;
  for (const auto& entry : std::filesystem::directory_iterator(prefix / "share/ringdown/patches")) {
    if (contentsOf(entry.path()).find("\"voice\"") != std::string::npos)
      patch = std::max(patch, entry.path().stem().string());
  }
  const auto program = prefix / "bin/ringdown";
  CHECK(runProgram({program, "render", patch, "--notes", "C3,C4", "--seconds", "0.5", "-o", "a.wav"}, {folder()})
            .status == 0);
  CHECK(peakBetween(SoundFile::read(folder() / "a.wav"), 0, 0.5) > 1e-3);
  CHECK((contentsOf(prefix / "share/ringdown/ringdown.schema.json") == run({"schema"}).out));
  CHECK_THAT(contentsOf(prefix / "share/man/man1/ringdown.1"), mentions(".SS render PATCH \\-o FILE"));
  CHECK_THAT(contentsOf(prefix / "share/zsh/site-functions/_ringdown"), mentions("--midi-file["));
  CHECK_THAT(contentsOf(prefix / "share/fish/vendor_completions.d/ringdown.fish"), mentions("-l midi-file"));

  if (std::filesystem::exists(RINGDOWN_BUILD_DIR "/ringdown_lv2.so")) {
    CHECK(runProgram({program, "plugin", patch, "-o", "plugins"}, {folder()}).status == 0);
    CHECK(std::filesystem::exists(folder() / "plugins" / ("ringdown-factory-" + patch + ".lv2") / "plugin.so"));
  }

  write("my song.mid", "");
  const auto completionsOf = [&](std::vector<std::string> words) {
    const char* script =
        R"(. "$0"; COMP_WORDS=(ringdown "$@") COMP_CWORD=$#; _ringdown; printf '[%s]' "${COMPREPLY[@]}")";
    words.insert(words.begin(), {"bash", "-c", script, prefix / "share/bash-completion/completions/ringdown"});
    return runProgram(words, {folder()}).out;
  };
  CHECK(completionsOf({"ren"}) == "[render]");
  CHECK(completionsOf({"render", "--mid"}) == "[--midi-file]");
  CHECK(completionsOf({"render", "--midi-file", "my s"}) == "[my song.mid]");
  CHECK(completionsOf({"render", "--rate", ""}) == "[]");
  CHECK(completionsOf({"nodes", "resonat"}) == "[resonator]");
  CHECK_THAT(completionsOf({"render", ""}), mentions("[" + patch + "]") && mentions("[tone.json]"));
}

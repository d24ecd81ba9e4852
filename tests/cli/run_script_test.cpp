#include "support/catch.hpp"
#include "support/program.hpp"

using namespace ringdown::test;

namespace {

/// ./run in a checkout with no source, on a make-believe Debian whose tools only note how they were called.
class MockSystem : public Scratch {
 public:
  MockSystem() {
    script("my checkout/run", contentsOf(RINGDOWN_SOURCE_DIR "/run"));
    write("my checkout/cmake/packaging/dependencies.sh",
          contentsOf(RINGDOWN_SOURCE_DIR "/cmake/packaging/dependencies.sh"));
    for (const char* source : {"CMakeLists.txt", "cmake/a", "nodes/a", "patches/a", "src/a"}) {
      write(std::string("my checkout/") + source, "");
    }
    script("my checkout/build/ringdown", "#!/bin/sh\nprintf '[%s]' \"${PWD##*/}\" \"$@\"; exit 7");
    write("songs/a.mid", "");
    tool("id", "echo 1000");
    tool("sudo", R"(echo sudo >>"$CALLS"; exec "$@")");
    tool("dpkg-query", R"(case "$*" in *libfmt-dev*) exit 1 ;; esac; echo install ok installed)");
    tool("apt-cache", "echo 'Candidate: 1.0'");
    tool("apt-get", R"(echo "$DEBIAN_FRONTEND apt-get $*" | tee -a "$CALLS")");
    tool("cmake", R"(echo "cmake $*" | tee -a "$CALLS")");
  }

  void tool(const std::string& name, const std::string& body) const { script("bin/" + name, "#!/bin/sh\n" + body); }

  Outcome run(std::vector<std::string> words, const std::string& systemPath = ":/usr/bin:/bin") const {
    write("calls", "");
    words.insert(words.begin(), "../my checkout/run");
    return runProgram(words, {folder() / "songs",
                              {{"PATH", (folder() / "bin").string() + systemPath}, {"CALLS", folder() / "calls"}}});
  }

  std::string calls() const { return contentsOf(folder() / "calls"); }

 private:
  void script(const std::string& name, const std::string& text) const {
    std::filesystem::permissions(write(name, text), std::filesystem::perms::owner_all);
  }
};

}  // namespace

TEST_CASE_METHOD(MockSystem, "./run installs only what is missing, builds, and runs in the caller's folder") {
  const Outcome first = run({"render", "my patch.json", "*"});
  CHECK(first.out == "[songs][render][my patch.json][*]");
  CHECK(first.status == 7);
  CHECK_THAT(first.err, mentions("Installing: libfmt-dev\n"));
  CHECK_THAT(calls(), mentions("sudo\nnoninteractive apt-get") && mentions("--no-remove libfmt-dev\n") &&
                          mentions("--target ringdown") && !mentions("plugin_module"));

  const Outcome second = run({});
  CHECK(second.out == "[songs][demo]");
  CHECK(second.err.empty());
  CHECK(calls().empty());

  // The binary for plug-ins is built when it is first wanted, and once.
  CHECK(run({"plugin", "organ"}).out == "[songs][plugin][organ]");
  CHECK_THAT(calls(), mentions("--target plugin_module") && !mentions("--target ringdown"));
  write("my checkout/build/ringdown_lv2.so", "");
  run({"plugin", "organ"});
  CHECK(calls().empty());

  const auto edited = write("my checkout/src/a", "an edit");
  std::filesystem::last_write_time(edited, std::filesystem::last_write_time(edited) + std::chrono::seconds(2));
  CHECK(run({"build"}).out.empty());
  CHECK_THAT(calls(), mentions("--target ringdown") && mentions("--target plugin_module"));
}

TEST_CASE_METHOD(MockSystem, "./run test asks for PulseAudio only where PipeWire does not stand in for it") {
  const bool hasPipeWire = GENERATE(true, false);
  // The real PulseAudio must be out of sight, so PATH holds only what the script needs.
  for (const char* name : {"dirname", "readlink", "grep", "tr", "env", "tee", "touch", "find", "head", "nproc"}) {
    tool(name, std::string("PATH=/usr/bin:/bin:$PATH; exec ") + name + R"( "$@")");
  }
  tool("env", R"(exec /usr/bin/env "$@")");
  tool("ctest", "");
  tool("dpkg-query", hasPipeWire ? R"(case "$*" in *pipewire-pulse*) echo install ok installed ;; esac)" : "");
  CHECK(run({"test"}, "").status == 0);
  CHECK_THAT(calls(), mentions(" pulseaudio-utils "));
  CHECK((calls().find(" pulseaudio ") == std::string::npos) == hasPipeWire);
}

TEST_CASE_METHOD(MockSystem, "./run test takes the system's Playwright when npm cannot fetch one") {
  write("my checkout/src/remote/panel/package.json", "{}");
  tool("npm", "exit 1");
  tool("ctest", "");
  tool("dpkg-query", R"(case "$*" in *node-playwright*) exit 1 ;; esac; echo install ok installed)");
  CHECK(run({"test"}).status == 0);
  CHECK_THAT(calls(), mentions("--no-remove node-playwright\n"));
}

TEST_CASE_METHOD(MockSystem, "When ./run cannot install or configure, it names what is needed and runs nothing") {
  tool("apt-get", "exit 100");
  tool("cmake", "exit 1");
  const Outcome outcome = run({});
  CHECK(outcome.status == 1);
  CHECK(outcome.out.empty());
  CHECK_THAT(outcome.err, mentions("apt-get install libfmt-dev") && mentions("RtAudio, RtMidi"));
}

// What `ringdown plugin` writes, what it refuses, and what becomes of a bundle afterwards.
#include <regex>
#include <set>

#include "plugin/workshop.hpp"

namespace ringdown::test {
namespace {

namespace fs = std::filesystem;
using Words = std::vector<std::string>;

/// Every file and folder in it, with its bytes.
std::map<fs::path, std::size_t> snapshotOf(const fs::path& folder) {
  std::map<fs::path, std::size_t> files;
  for (const auto& entry : fs::recursive_directory_iterator(folder))
    files[entry.path()] = entry.is_regular_file() ? std::hash<std::string>()(contentsOf(entry.path())) : 0;
  return files;
}

/// The first group of each match.
Words matchesIn(const Outcome& outcome, const char* pattern) {
  REQUIRE(outcome.status == 0);
  const std::regex wanted(pattern);
  Words found;
  for (std::sregex_iterator match(outcome.out.begin(), outcome.out.end(), wanted), end; match != end; ++match)
    found.push_back((*match)[1]);
  return found;
}

void checkValid(const fs::path& bundle) {
  const Outcome outcome = runProgram({"lv2_validate", bundle / "manifest.ttl", bundle / "plugin.ttl"});
  INFO(outcome.err);
  CHECK(outcome.status == 0);
  CHECK_THAT(outcome.out, mentions("Found 0 errors"));
}

/// A patch that reaches its files by every kind of path.
struct Scattered : Workshop {
  Scattered() {
    write("work/sets/here", "");
    write("work/five.scl", "! five\nfive\n5\n240.0\n480.0\n720.0\n960.0\n2/1\n");
    write("work/mine/lib/chorus.json", R"({"inputs": {"in": 0}, "out": "0.5 * in"})");
    write("work/a/part.json", R"({"inputs": {"in": 0}, "modules": {"inner": "../b/part.json"},
      "nodes": {"n": {"type": "inner", "in": "in"}, "hit": {"type": "convolve", "in": "n", "file": "s.wav"}}, "out": "hit"})");
    write("work/b/part.json", R"({"inputs": {"in": 0},
      "nodes": {"room": {"type": "convolve", "in": "in", "file": "s.wav"}}, "out": "room"})");
    fadingNoise(1, 300).write(folder() / "work/a/s.wav");
    fadingNoise(1, 500).write(folder() / "work/b/s.wav");
    const fs::path tone = SoundFile::sines(44100, 1, 4000).write(folder() / "work/tön e.flac");
    write("work/mine/whole.json", R"({"tuning": {"scl": "..\\five.scl"},
      "modules": {"part": "../a/part.json", "own": "lib/chorus.json", "factory": "lib/echo.json"},
      "voice": {"nodes": {"s": {"type": "sample", "file": ")" +
                                      tone.string() + R"(", "speed": "note.freq / 300"}}, "out": "s"},
      "nodes": {"chain": {"type": "series", "in": "voices", "nodes": [{"type": "part"}, {"type": "own"}, {"type": "factory"}]}},
      "out": "chain"})");
    fs::create_symlink("../mine/whole.json", folder() / "work/sets/whole.json");
    succeed({"plugin", "work/sets/whole.json"});
  }

  const std::string uri = "urn:ringdown:patch:whole";
  const fs::path bundle = plugins() / "ringdown-whole.lv2";
};

}  // namespace

TEST_CASE_METHOD(Scattered, "A bundle plays as its patch did once the originals are gone and it has been moved") {
  const Sound expected = rendered({"work/sets/whole.json", "--notes", "62", "--seconds", "0.1"});
  fs::remove_all(folder() / "work");
  fs::create_directory(folder() / "else where");
  fs::rename(bundle, folder() / "else where/moved.lv2");
  Host host(folder() / "else where");
  Instance plugin(host, uri);
  plugin.send("90 3E 64");
  CHECK(isSameSound(plugin.playAligned(4800), expected));
}

TEST_CASE_METHOD(Scattered, "A bundle with any file missing, cut short or changed is refused in the host's log") {
  Host host(plugins());
  const Instance loaded(host, uri);
  std::vector<fs::path> files{bundle / "contents.json"};
  for (const auto& entry : fs::directory_iterator(bundle / "patch")) files.push_back(entry.path());
  CHECK(files.size() == 9);
  for (const fs::path& file : files) {
    CAPTURE(file);
    const std::string whole = contentsOf(file);
    std::string changed = whole;
    changed[file == files[0] ? whole.find("lv2_latency") : whole.size() - 2] ^= 1;
    for (const auto& damaged : {std::optional<std::string>(), {""}, {whole.substr(0, whole.size() / 2)}, {changed}}) {
      fs::remove(file);
      if (damaged) write(file, *damaged);
      host.log.clear();
      CHECK_THROWS_WITH(Instance(host, uri), mentions(file.filename()) && mentions("export it again"));
    }
    write(file, whole);
  }
  CHECK_NOTHROW(Instance(host, uri));

  fs::remove(files[0]);
  CHECK_THAT(run({"plugin", "work/sets/whole.json"}).err, mentions("--replace"));
  succeed({"plugin", "work/sets/whole.json", "--replace"});
  CHECK_NOTHROW(Instance(host, uri));
}

TEST_CASE_METHOD(Workshop, "A plug-in exports one symbol, has its own fmt, and brings every library but the runtimes") {
  succeed({"plugin", "organ"});
  const fs::path bundle = plugins() / "ringdown-factory-organ.lv2";
  CHECK(matchesIn(runProgram({"nm", "-D", "--defined-only", bundle / "plugin.so"}), R"( (\S+)\n)") ==
        Words{"lv2_descriptor"});
  CHECK(matchesIn(runProgram({"nm", "-DC", "--undefined-only", bundle / "plugin.so"}), "(fmt::.*)").empty());
  CHECK(matchesIn(runProgram({"readelf", "-d", bundle / "plugin.so"}), R"(\(RPATH\).*(\$ORIGIN/lib))").size() == 1);
  const std::set<std::string> runtimes{"libc", "libm", "libstdc++", "libgcc_s"};
  const Words needed = matchesIn(runProgram({"ldd", bundle / "plugin.so"}), R"((lib\S+) =>)");
  CHECK(needed.size() > runtimes.size());
  for (const std::string& library : needed) {
    CAPTURE(library);
    CHECK(fs::exists(bundle / "lib" / library) != runtimes.contains(library.substr(0, library.find('.'))));
    CHECK(!std::regex_search(library, std::regex("jack|asound|pulse|rtaudio|rtmidi|liblo\\.")));
  }
}

TEST_CASE_METHOD(Workshop, "Params become ports with their names, units, ranges and curves, and text stays text") {
  write("Flöte 笛 <1>#%.json", R"({"name": "A \"b\" \\ \"\"\" ] . <x> 笛", "description": "one\ntwo\u0001 ; a <y> .",
    "params": {
      "cut_off": {"value": 1200, "min": 20, "max": 20000, "curve": "log", "unit": "Hz", "description": "\" ; ] ."},
      "mode": {"value": 2, "min": 1, "max": 4, "step": 1}, "on": {"value": 1, "min": 0, "max": 1, "step": 1},
      "fine": {"value": 0, "min": -1, "max": 1, "step": 0.25, "unit": "%n \""},
      "free": 440, "zero": 0, "floor": {"value": 3, "min": 2}, "tiny": {"value": 2e-9, "min": 1e-9, "max": 1e20},
      "lv2_latency": {"value": 1, "min": 0, "max": 2}},
    "out": ["mode + fine", "input + 0 * (cut_off + on + free + zero + floor + tiny + lv2_latency) * 1"]})");
  const Outcome outcome = run({"plugin", "Flöte 笛 <1>#%.json", "organ", "--no-limiter"});
  CHECK(outcome.status == 0);
  CHECK_THAT(outcome.err, mentions("\"free\" will run from 0 to 1000"));
  checkValid(plugins() / "ringdown-Flöte_笛__1___.lv2");
  checkValid(plugins() / "ringdown-factory-organ.lv2");

  Host host(plugins());
  const std::string uri = "urn:ringdown:patch:Fl%C3%B6te%20%E7%AC%9B%20%3C1%3E%23%25";
  const std::string comment = "http://www.w3.org/2000/01/rdf-schema#comment";
  CHECK(host.ports(uri) == Words{"lv2_events", "lv2_latency", "lv2_out_left", "lv2_out_right", "lv2_in_left",
                                 "lv2_in_right", "cut_off", "mode", "on", "fine", "free", "zero", "floor", "tiny",
                                 "lv2_param_lv2_latency"});
  CHECK(host.values(uri, "", "http://usefulinc.com/ns/doap#name") == Words{R"(A "b" \ """ ] . <x> 笛)"});
  CHECK(host.values(uri, "", comment) == Words{"one\ntwo  ; a <y> ."});
  CHECK(host.values(uri, "cut_off", comment) == Words{"\" ; ] ."});
  CHECK(host.values(uri, "cut_off", "lv2core#name") == Words{"cut off"});
  CHECK(host.values(uri, "cut_off", "units#unit") == Words{"units#hz"});
  CHECK(host.values(uri, "fine", "units#unit", "units#render") == Words{"%f %%n \""});
  CHECK(host.values(uri, "cut_off", "lv2core#portProperty") == Words{"port-props#logarithmic"});
  CHECK(host.values(uri, "mode", "lv2core#portProperty") == Words{"lv2core#integer"});
  CHECK(host.values(uri, "on", "lv2core#portProperty") == Words{"lv2core#integer", "lv2core#toggled"});
  CHECK(host.values(uri, "fine", "port-props#rangeSteps") == Words{"9"});
  const std::map<std::string, std::vector<double>> ranges{{"cut_off", {20, 1200, 20000}},
                                                          {"free", {0, 440, 1000}},
                                                          {"zero", {-1, 0, 1}},
                                                          {"floor", {2, 3, 10}},
                                                          {"tiny", {1e-9, 2e-9, 1e20}}};
  for (const auto& entry : ranges) {
    const auto number = [&](const char* property) { return std::stod(host.values(uri, entry.first, property).at(0)); };
    CHECK(std::vector{number("lv2core#minimum"), number("lv2core#default"), number("lv2core#maximum")} == entry.second);
  }
  const std::string type = "http://www.w3.org/1999/02/22-rdf-syntax-ns#type";
  CHECK(host.values(uri, "", type) == Words{"lv2core#Plugin"});
  CHECK(host.values("urn:ringdown:factory:organ", "", type) == Words{"lv2core#InstrumentPlugin", "lv2core#Plugin"});

  Instance plugin(host, uri);
  plugin.control("mode") = 9;
  plugin.control("fine") = 0.3F;
  CHECK(plugin.level() == 4.25F);
}

TEST_CASE_METHOD(Workshop,
                 "Exporting an edited patch keeps its URI, each port's index, and the hosts that have it loaded") {
  const std::string uri =
      exported("edit", R"({"name": "Old", "params": {"b": 1, "gone": 2, "c": 3}, "out": "b + gone + c"})");
  write(".lv2/ringdown-edit.lv2/modgui/skin.css", "mine");
  Host running(plugins());
  Instance playing(running, uri);
  playing.control("c") = 30;
  const std::string project = playing.save();
  Words ports = running.ports(uri);

  exported("edit", R"({"name": "New", "params": {"a": 100, "c": 3, "b": 1}, "out": "a + b + c + input"})");
  CHECK(playing.level() == 33);
  // It still has the old list of ports.
  CHECK(Instance(running, uri).level() == 104);

  Host restarted(plugins());
  ports.insert(ports.end(), {"lv2_in_left", "lv2_in_right", "a"});
  CHECK(restarted.ports(uri) == ports);
  CHECK(restarted.values(uri, "gone", "lv2core#portProperty") == Words{"port-props#notOnGUI"});
  Instance reopened(restarted, uri);
  reopened.restore(project);
  CHECK(reopened.level() == 131);
  checkValid(plugins() / "ringdown-edit.lv2");
  CHECK(contentsOf(plugins() / "ringdown-edit.lv2/modgui/skin.css") == "mine");
}

TEST_CASE_METHOD(Workshop, "Two patches of one name never take each other's place unasked") {
  write("a/organ.json", R"({"out": 0.25})");
  write("b/organ.json", R"({"out": 0.5})");
  const auto levelOf = [&](const std::string& name) {
    Host host(plugins());
    return Instance(host, "urn:ringdown:patch:" + name).level();
  };
  CHECK_THAT(run({"plugin", "a/organ.json", "b/organ.json"}).err, mentions("would both be ringdown-organ.lv2"));
  succeed({"plugin", "a/organ.json", "organ", "./a/organ.json"});
  const Outcome second = run({"plugin", "b/organ.json"});
  CHECK(second.status == 1);
  CHECK_THAT(second.err, mentions("a/organ.json") && mentions("--name") && mentions("--replace"));
  succeed({"plugin", "b/organ.json", "--name", "other"});
  CHECK(levelOf("organ") == 0.25F);
  CHECK(levelOf("other") == 0.5F);

  write("twin/organ.json", contentsOf(folder() / "a/organ.json"));
  CHECK(run({"plugin", "twin/organ.json"}).status == 1);
  fs::rename(folder() / "a", folder() / "moved");
  succeed({"plugin", "moved/organ.json"});
  succeed({"plugin", "b/organ.json", "--replace"});
  CHECK(levelOf("organ") == 0.5F);
}

TEST_CASE_METHOD(Workshop, "An export that is refused, or fails halfway, changes nothing") {
  exported("good", R"({"out": 0.25})");
  write("good.json", R"({"out": 0.5})");
  write("bad.json", R"({"out": "nothing"})");
  write("taken.json", R"({"out": 0.5})");
  write(".lv2/ringdown-taken.lv2/manifest.ttl", "# Someone else's.");
  write(".lv2/ringdown-factory-organ.lv2", "a file");
  const auto before = snapshotOf(folder());
  const auto checkFails = [&](const Outcome& outcome, const std::string& cause) {
    CHECK(outcome.status == 1);
    CHECK_THAT(outcome.err, mentions(cause));
    CHECK((snapshotOf(folder()) == before));
  };
  checkFails(run({"plugin", "good.json", "bad.json"}), "bad.json:1:10: unknown name");
  checkFails(run({"plugin", "good.json", "taken.json", "--replace"}),
             "ringdown-taken.lv2: Ringdown did not write this");
  checkFails(run({"plugin", "organ"}), "Ringdown did not write this");
  checkFails(run({"plugin", "good.json", "-o", ".lv2/ringdown-taken.lv2"}), "this is a bundle");
  checkFails(run({"plugin", "good.json", "-o", "bad.json"}), "bad.json: cannot write it");
  // As on a full disk, the small files fit and the binary does not.
  checkFails(
      runProgram({"sh", "-c", "ulimit -f 100 && exec \"$@\"", "sh", RINGDOWN_PROGRAM, "plugin", "good.json"}, atHome()),
      "cannot write it");
}

}  // namespace ringdown::test

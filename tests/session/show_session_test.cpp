// A show's files while it plays: saves, saved knobs, learning into the rig, and resuming.
#include "base/error.hpp"
#include "session/rehearsal.hpp"

namespace ringdown::test {
namespace {

const char* const twoSongs = R"({"songs": [
  {"name": "One", "parts": [{"patch": "a.json"}, {"patch": "b.json"}]},
  {"name": "Two", "parts": [{"patch": "a.json"}]}]})";

struct ShowFolder : Scratch {
  std::string a = write("a.json", tonePatch());
  std::string b = write("b.json", tonePatch("octave", "2"));
  std::string show = write("show.json", twoSongs);
};

std::vector<double> knobValues(Session& session) {
  std::vector<double> values;
  for (const KnobState& knob : session.snapshot().knobs) values.push_back(knob.value);
  return values;
}

}  // namespace

TEST_CASE("a patch's save is heard while the show's is broken, and the show's while a patch's is") {
  const ShowFolder files;
  Rehearsal gig({{{files.show}}});
  gig.press({0x90, 69, 100});
  files.replace("show.json", "{\"songs\": [");
  REQUIRE(gig.says("the show plays on"));
  files.replace("b.json", tonePatch("octave", "3"));
  REQUIRE(gig.says("Reloaded octave"));
  CHECK(gig.levelAt(1320) == aboutLevel(0.2));
  CHECK(hasErrors(gig.session.snapshot().diagnostics));

  files.replace("b.json", "{");
  REQUIRE(gig.says("octave plays on"));
  files.replace(
      "show.json",
      R"({"songs": [{"name": "One", "parts": [{"patch": "b.json", "level_db": -20}, {"patch": "a.json"}]}, "a.json"]})");
  REQUIRE(gig.says("Reloaded the show"));
  CHECK(gig.levelAt(1320) == aboutLevel(0.02));
  CHECK(gig.levelAt(440) == aboutLevel(0.2));
  gig.session.stepSong(5);
  CHECK(gig.session.snapshot().diagnostics.empty());
}

TEST_CASE("a show starts without a missing patch, which joins in once it is there") {
  const ShowFolder files;
  std::filesystem::remove(files.b);
  Rehearsal gig({{{files.show}}});
  CHECK(gig.says("b.json"));
  gig.press({0x90, 69, 100});
  CHECK(gig.levelAt(440) == aboutLevel(0.2));
  files.replace("b.json", tonePatch("octave", "2"));
  REQUIRE(gig.says("Reloaded octave"));
  gig.press({0x90, 57, 100});
  gig.press({0x80, 69, 0});
  CHECK(gig.levelAt(440) == aboutLevel(0.2));
  CHECK(gig.levelAt(220) == aboutLevel(0.2));
}

TEST_CASE("each use of a patch saves its own knobs, which follow their song when it is moved") {
  const ShowFolder files;
  {
    Rehearsal gig({{{files.show}}});
    CHECK_FALSE(gig.session.setParam("c.level", 0.1));
    gig.session.setParam("level", 0.1);
    gig.session.setParam("b.level", 0.3);
    CHECK(gig.session.saveKnobs() == files.show + ".knobs");
    gig.session.selectByName("two");
    gig.session.setParam("a.level", 0.4);
    gig.session.saveKnobs();
  }
  files.write("show.json", R"({"songs": [{"name": "Two", "parts": [{"patch": "a.json"}]},
                                         {"name": "One", "parts": [{"patch": "a.json"}, {"patch": "b.json"}]}]})");
  Rehearsal gig({{{files.show}}});
  CHECK(knobValues(gig.session) == std::vector{0.4});
  gig.session.stepSong(1);
  CHECK(knobValues(gig.session) == std::vector{0.1, 0.3});
}

TEST_CASE("one patch twice in a list starts both from its knob file, and then each keeps its own") {
  const ShowFolder files;
  files.write("a.json.knobs", R"({"version": 1, "params": {"level": {"value": 0.1, "cc": 21}}})");
  const SessionOptions twice{{{files.a, files.a}}};
  {
    Rehearsal gig(twice);
    gig.session.select(1);
    CHECK(knobValues(gig.session) == std::vector{0.1});
    gig.session.setParam("level", 0.3);
    gig.session.saveKnobs();
  }
  Rehearsal gig(twice);
  CHECK(knobValues(gig.session) == std::vector{0.1});
  gig.session.select(1);
  CHECK(knobValues(gig.session) == std::vector{0.3});
  CHECK(gig.session.snapshot().knobs.at(0).controller == 21);
}

TEST_CASE("a control is learned into the rig's file beside its comments, for its own keyboard, and works at once") {
  const ShowFolder files;
  const auto rig = files.write("rig.json", "// Mine.\n{\"keyboards\": {\"top\": {\"port\": \"Stage\"}}}");
  Rehearsal gig({{.arguments = {files.show}, .rig = rig}});
  MidiInput& top = gig.session.inputs()[gig.session.openKeyboard("Stage 49").value()];
  const MidiMessage lowestKey = MidiMessage::make(MidiMessage::Kind::noteOn, 0, 21, 100);
  REQUIRE(gig.session.learnControl({ControlTarget::Kind::next}));
  top.send(lowestKey);
  REQUIRE(gig.says("The key A0 was learned"));
  CHECK(gig.session.snapshot().voices == 0);
  CHECK_THAT(contentsOf(rig), mentions("// Mine."));
  gig.press({0x90, 21, 100});
  gig.play(0.01);
  CHECK(gig.session.snapshot().song == 0);
  top.send(lowestKey);
  gig.play(0.01);
  CHECK(gig.session.snapshot().song == 1);
}

TEST_CASE("a keyboard is lost if the show needs it or it was played, until it is back") {
  const ShowFolder files;
  files.write(
      "show.json",
      R"({"songs": [{"parts": [{"patch": "a.json", "keyboard": "top"}, {"patch": "b.json"}]}], "rig": {"keyboards": {
    "top": {"port": "Stage"}, "at home": {"port": "Grand"}, "desk": {"port": "Faders", "ignore": true}}}})");
  Rehearsal gig({{{files.show}}});
  using Names = std::vector<std::string>;
  CHECK(gig.session.portChoice("Faders 8") == PortChoice::ignored);
  CHECK(gig.session.portChoice("Stage 49") == PortChoice::named);
  CHECK(gig.session.snapshot().lostKeyboards == Names{"top"});
  gig.session.openKeyboard("Stage 49");
  gig.session.closeKeyboard(gig.session.openKeyboard("Never played").value());
  const int borrowed = gig.session.openKeyboard("Borrowed").value();
  gig.session.inputs()[borrowed].send(MidiMessage::make(MidiMessage::Kind::noteOn, 0, 60, 100));
  gig.play(0.01);
  gig.session.closeKeyboard(borrowed);
  CHECK(gig.session.snapshot().lostKeyboards == Names{"Borrowed"});
  gig.session.openKeyboard("Borrowed");
  CHECK(gig.session.snapshot().lostKeyboards.empty());
}

TEST_CASE("resuming returns to the song, every song's knobs and the volume, over saved knobs and --song") {
  const ShowFolder files;
  files.write("show.json.knobs", R"({"version": 1, "params": {"Two/a.level": {"value": 0.4}}})");
  const auto state = files / "state" / "resume";
  {
    Rehearsal gig({.show = {{files.show}}, .resume = {state}});
    gig.session.setParam("b.level", 0.3);
    gig.session.select(1);
    gig.session.setParam("level", 0.2);
    gig.session.setVolume(0.5);
    REQUIRE(eventually([&] { return readKnobFile(state).volume == 0.5; }));
  }
  Rehearsal gig({.show = {{files.show}}, .firstSong = "1", .resume = {state, true}});
  gig.press({0x90, 69, 100});
  CHECK(gig.levelAt(440) == aboutLevel(0.05));
  CHECK(gig.levelAt(880) == aboutLevel(0));
  gig.session.select(0);
  CHECK(knobValues(gig.session) == std::vector{0.2, 0.3});
}

TEST_CASE("resuming plays the last good save of a broken show, rig or patch, until that is mended") {
  const ShowFolder files;
  files.write("rig.json", R"({"transpose": 12})");
  files.write("show.json", R"({"songs": ["a.json", "a.json"], "rig": "rig.json"})");
  SessionOptions options{.show = {{files.show}}, .resume = {files / "state" / "resume"}};
  {
    Rehearsal gig(options);
    files.replace("show.json", R"({"songs": ["a.json", "b.json"], "rig": "rig.json"})");
    REQUIRE(gig.says("Reloaded the show"));
    gig.session.select(1);
    gig.session.finishRecording();
  }
  const std::string name = GENERATE("show.json", "rig.json", "b.json");
  const std::string good = contentsOf(files / name);
  files.write(name, GENERATE("", "{\"songs\": ["));
  Log log;
  if (name != "b.json") CHECK_THROWS_AS(Session(options, log), Error);
  options.resume.resumes = true;
  Rehearsal(options).session.finishRecording();  // The copy outlasts a run that needed it.

  Rehearsal gig(options);
  CHECK(gig.says("plays as it was last saved without errors"));
  CHECK(hasErrors(gig.session.snapshot().diagnostics));
  gig.press({0x90, 69, 100});
  CHECK(gig.levelAt(1760) == aboutLevel(0.2));
  files.replace(name, good);
  REQUIRE(gig.says("Reloaded"));
  CHECK(gig.session.snapshot().diagnostics.empty());
  CHECK(gig.levelAt(1760) == aboutLevel(0.2));
}

TEST_CASE("resuming plays a lone patch that has been broken since, and refuses one that never played") {
  const ShowFolder files;
  const SessionOptions options{.show = {{files.b}}, .resume = {files / "resume", true}};
  Rehearsal(options).session.finishRecording();
  files.write("b.json", "{");
  Log log;
  CHECK_THROWS_WITH(Session({.show = options.show, .resume = {files / "other", true}}, log), mentions("b.json"));
  Rehearsal gig(options);
  gig.press({0x90, 69, 100});
  CHECK(gig.levelAt(880) == aboutLevel(0.2));
}

TEST_CASE("the place to resume is written when something has moved, and only then") {
  const ShowFolder files;
  const auto state = files / "resume";
  Rehearsal gig({.show = {{files.show}}, .resume = {state}});
  gig.session.finishRecording();
  REQUIRE(std::filesystem::remove(state));
  gig.session.finishRecording();
  CHECK_FALSE(std::filesystem::exists(state));
  gig.session.setParam("b.level", 0.3);
  gig.session.finishRecording();
  CHECK(readKnobFile(state).knobs.at("One/b.level").value == 0.3);
}

TEST_CASE("the probe's history holds the signal only while it is probed") {
  const ShowFolder files;
  Rehearsal gig({{{files.a}}});
  const std::shared_ptr<const Show> show = gig.session.snapshot().show;
  const auto probed = [&] { return heardPeak(gig.session.recentProbe(4800)); };
  gig.press({0x90, 69, 100});
  REQUIRE(gig.session.probe(*show, 0, show->uses[0].patch->graph.output));
  gig.play(0.2);
  CHECK(probed() == aboutLevel(0.2));
  gig.session.probe(*show, 0, {});
  gig.play(0.01);
  CHECK(probed() == 0);
}

TEST_CASE("a port is ignored only when none of its channels is heard") {
  const Keyboard ignored{.port = "Stage 49", .ignored = true};
  const Keyboard drums{.port = "Stage", .channels = ChannelSet().set(9)};
  CHECK(Rig{.keyboards = {ignored, drums}}.ignores(0b11));
  CHECK_FALSE(Rig{.keyboards = {drums, ignored}}.ignores(0b11));
  CHECK_FALSE(Rig{.keyboards = {ignored}}.ignores(0));
  CHECK(Rig{.keyboards = {drums, ignored}}.keyboardOn(0b11, ChannelSet().set(9)) == 0);
  CHECK(Rig{.keyboards = {drums, ignored}}.keyboardOn(0b11, ChannelSet().set(0)) == 1);
}

TEST_CASE("a damaged resume file does not stop the show") {
  const ShowFolder files;
  Rehearsal gig({.show = {{files.show}}, .firstSong = "two", .resume = {files.write("resume", "{\"vers"), true}});
  CHECK(gig.says("Cannot resume"));
  CHECK(gig.session.snapshot().song == 1);
  Log log;
  CHECK_THROWS_WITH(Session({.show = {{files.show}}, .firstSong = "3"}, log), mentions("from 1 to 2"));
}

}  // namespace ringdown::test

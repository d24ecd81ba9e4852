#include <thread>

#include "base/error.hpp"
#include "session/rehearsal.hpp"
#include "sound_file/sound_reader.hpp"
#include "support/audio_thread_trap.hpp"

namespace ringdown::test {

TEST_CASE("notes played into an outage are not heard afterwards, while its note-offs and knobs count") {
  const Scratch scratch;
  Rehearsal show({{{scratch.write("a.json", tonePatch())}}});
  show.press({0x90, 69, 100});
  show.press({0x90, 81, 100});
  show.play(0.1);
  show.session.renderer().interrupted();
  show.press({0x90, 57, 100});
  show.press({0x80, 81, 0});
  show.press({0xB0, 20, 127});
  CHECK(heardPeak(std::span<const float>(show.play(0.01)).first(24)) < 0.05);  // It comes back by a fade.
  CHECK(show.levelAt(440) == aboutLevel(0.5));
  CHECK(show.levelAt(220) == aboutLevel(0));
  CHECK(show.levelAt(880) == aboutLevel(0));
}

TEST_CASE("a keyboard that has sent active sensing is released after 330 ms of silence, and another is not") {
  const Scratch scratch;
  Rehearsal show({{{scratch.write("a.json", tonePatch())}}});
  show.session.note(show.session.openInput().value(), 81, 100);
  show.press({0xB0, 64, 127});
  show.press({0x90, 69, 100});
  for (const int message : {0xFE, 0xF8, 0xFE}) {
    show.press({static_cast<std::uint8_t>(message)});
    show.play(0.32);
    REQUIRE(show.session.snapshot().heldKeys[69]);
  }
  show.play(0.02);
  CHECK_FALSE(show.session.snapshot().heldKeys[69]);
  CHECK(show.levelAt(440) == aboutLevel(0));
  CHECK(show.levelAt(880) == aboutLevel(0.2));
}

TEST_CASE("packets that are cut short or have no status play nothing") {
  const Scratch scratch;
  Rehearsal show({{{scratch.write("a.json", tonePatch())}}});
  show.press({0x90, 69});
  show.press({100});
  show.press({60, 100});
  show.press({});
  CHECK(heardPeak(show.play(0.05)) == 0);
}

TEST_CASE("a new sample rate keeps the patch, the knobs and the place in the piece, and starts a new take") {
  const Scratch scratch;
  Rehearsal show({.show = {{scratch.write("a.json", tonePatch()), scratch.write("b.json", tonePatch("b", "2"))}},
                  .sequence = {{{0, {0x90, 50, 100}}, {1, {0x90, 69, 100}}}, 5},
                  .recording = scratch / "take.wav"});
  show.session.select(1);
  show.session.setParam("level", 0.3);
  const std::size_t firstFrames = show.play(0.6).size();
  show.session.prepare(show.sampleRate = 44100);
  show.session.begin();
  CHECK(heardPeak(show.play(0.39)) == 0);
  CHECK(show.levelAt(880) == aboutLevel(0.3));
  CHECK(show.session.snapshot().song == 1);
  show.session.finishRecording();
  CHECK(SoundReader(scratch / "take.wav").frames() == firstFrames);
  CHECK(SoundReader(scratch / "take-2.wav").sampleRate() == 44100);
}

TEST_CASE("a new sample rate keeps the controllers, and lifts the pedals") {
  const Scratch scratch;
  Rehearsal show(
      {.show = {.arguments = {scratch.write("a.json", R"({"out": ["0.2 * midi.cc7 + 0.5 * midi.cc64", 0]})")}}});
  show.press({0xB0, 7, 13});
  show.press({0xB0, 64, 127});
  show.play(0.05);
  show.session.prepare(show.sampleRate = 44100);
  CHECK(heardPeak(show.play(0.05)) == Approx(0.2 * 13 / 127));
}

TEST_CASE("a param that an edit brings back starts where its knob was last saved") {
  const Scratch scratch;
  scratch.write("a.json.knobs", R"({"version": 1, "params": {"level": {"value": 0.4}}})");
  Rehearsal show({{{scratch.write("a.json", tonePatch())}}});
  show.session.setParam("level", 0.1);
  show.session.saveKnobs();
  scratch.replace("a.json", R"({"name": "bare", "out": 0})");
  REQUIRE(show.says("Reloaded bare"));
  scratch.replace("a.json", tonePatch());
  REQUIRE(show.says("Reloaded tone"));
  CHECK(show.session.snapshot().knobs.at(0).value == 0.1);
}

TEST_CASE("--set goes to the patches that have the param, and outlasts a reload") {
  const Scratch scratch;
  const std::vector<std::string> patches{scratch.write("a.json", tonePatch()),
                                         scratch.write("b.json", R"({"out": 0})")};
  Log log;
  CHECK_THROWS_WITH(Session({{.arguments = patches, .assignments = {"levle=0.1"}}}, log), mentions("level"));
  CHECK_THROWS_AS(Session({{.arguments = patches, .assignments = {"level=7"}}}, log), Error);

  Rehearsal show({{.arguments = patches, .assignments = {"level=0.1"}}});
  show.press({0x90, 69, 100});
  CHECK(show.levelAt(440) == aboutLevel(0.1));
  scratch.write("a.json", tonePatch("tone", "2", "0.4"));
  REQUIRE(show.says("Reloaded tone"));
  CHECK(show.levelAt(880) == aboutLevel(0.1));
}

TEST_CASE("a broken save shows its errors until a good one, and only a new patch is a new revision") {
  const Scratch scratch;
  Rehearsal show({{{scratch.write("a.json", tonePatch())}}});
  const std::uint64_t revision = show.session.snapshot().revision;
  scratch.replace("a.json", tonePatch("tone", "nothing"));
  REQUIRE(show.says("plays on"));
  const Snapshot broken = show.session.snapshot();
  CHECK(broken.revision == revision);
  CHECK_THAT(broken.diagnostics.at(0).message, mentions("nothing"));
  scratch.write("a.json", tonePatch("tone", "3"));
  REQUIRE(show.says("Reloaded"));
  CHECK(show.session.snapshot().diagnostics.empty());
  CHECK(show.session.snapshot().revision != revision);
}

TEST_CASE("a runaway loop is named once, and other notes play on") {
  const Scratch scratch;
  Rehearsal show({{{scratch.write("a.json", R"json({"voice": {"nodes": {"osc": {"type": "sine"},
      "runaway": {"type": "unit_delay", "in": "(note.key < 60) * (2 * runaway + 1)"}},
    "out": "0.2 * osc * note.gate + 1e-30 * runaway"}})json")}}});
  show.press({0x90, 69, 100});
  show.press({0x90, 50, 100});
  REQUIRE(show.says("ran away"));
  show.press({0x80, 50, 0});
  show.press({0x90, 51, 100});
  show.play(0.1);
  show.press({0x80, 51, 0});
  CHECK(show.levelAt(440) == aboutLevel(0.2));
  scratch.write("a.json", tonePatch());
  CHECK(eventually([&] { return show.session.snapshot().show->songs[0].name == "tone"; }));
  for (const std::string& line : show.log.take()) CHECK_THAT(line, !mentions("ran away"));
}

TEST_CASE("a learned controller and saved knobs are there at the next start, beside entries for other params") {
  const Scratch scratch;
  const std::string patch = scratch.write("a.json", tonePatch());
  const auto file = scratch.write("a.json.knobs", R"({"version": 1, "params": {"gone": {"value": 3, "cc": 21}}})");
  {
    Rehearsal show({{{patch}}});
    CHECK_FALSE(show.session.learnKnob("gone"));
    REQUIRE(show.session.learnKnob("level"));
    show.press({0xB0, 64, 0});
    show.press({0xB0, 21, 0});
    REQUIRE(show.says("CC 21 now moves level"));
    show.session.setParam("level", 0.25);
    show.play(0.01);
    CHECK(show.session.saveKnobs() == file);
  }
  CHECK(readKnobFile(file).knobs == SavedKnobs{{"gone", {3, 21}}, {"level", {0.25, 21}}});
  CHECK(contentsOf(patch) == tonePatch());

  Rehearsal show({{{patch}}});
  show.press({0x90, 69, 100});
  show.press({0xB0, 21, 0});
  CHECK(show.levelAt(440) == aboutLevel(0.25));  // The controller has yet to meet the knob.
  for (std::uint8_t value = 1; value < 128; ++value) show.press({0xB0, 21, value});
  CHECK(show.levelAt(440) == aboutLevel(0.5));
  REQUIRE(show.session.forgetController("level"));
  CHECK(show.session.snapshot().knobs.at(0).controller == 20);
  CHECK(readKnobFile(file).knobs.at("level") == SavedKnob{0.25, std::nullopt});
}

TEST_CASE("the audio thread neither allocates nor locks while other threads play, edit, learn, look and record") {
  const Scratch scratch;
  Rehearsal show({.show = {{scratch.write("a.json", tonePatch()), scratch.write("b.json", tonePatch("b", "2"))}},
                  .recording = scratch / "take.wav"});
  Session& session = show.session;
  std::atomic<bool> running = true;
  const auto repeat = [&](auto step) {
    return std::thread([&running, step] {
      for (int turn = 0; running; ++turn) {
        step(turn);
        std::this_thread::sleep_for(std::chrono::microseconds(500));
      }
    });
  };
  std::array<float, 2 * Rehearsal::bufferFrames> buffer{};
  long violations = 0;
  std::array threads{
      repeat([&](int) {
        const AudioThreadTrap trap;
        session.renderer().render({}, buffer);
        violations += trap.caught();
      }),
      repeat([&](int turn) {
        show.press({static_cast<std::uint8_t>(turn % 2 == 0 ? 0x90 : 0x80), 60, 100});
        show.press({0xB0, 21, static_cast<std::uint8_t>(turn % 128)});
      }),
      repeat([&](int turn) {
        const int source = session.openInput().value_or(-1);
        session.note(source, turn % 128, 100);
        session.select(static_cast<std::size_t>(turn / 16 % 2));
        session.setParam("level", 0.001 * (turn % 100));
        session.closeInput(source);
      }),
      repeat([&](int turn) {
        session.snapshot();
        session.recentOutput(512);
        if (turn % 200 == 0) session.learnKnob("level");
        if (turn % 200 == 100) session.saveKnobs();
      }),
  };
  int reloads = 0;
  for (; reloads < 5; ++reloads) {
    const std::string name = "edit" + std::to_string(reloads);
    scratch.write("a.json", tonePatch(name, std::to_string(reloads + 2)));
    if (!eventually([&] { return session.snapshot().show->songs[0].name == name; })) break;
  }
  running = false;
  for (std::thread& thread : threads) thread.join();
  CHECK(reloads == 5);
  CHECK(violations == 0);

  show.press({0x80, 60, 0});
  show.play(0.5);
  CHECK(session.snapshot().voices == 0);
  CHECK(session.snapshot().heldKeys.none());
}

}  // namespace ringdown::test

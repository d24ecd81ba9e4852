#include "session/rehearsal.hpp"
#include "terminal/computer_keyboard.hpp"
#include "terminal/status_line.hpp"

namespace ringdown::test {

TEST_CASE("the computer's keys play, hold, switch and panic") {
  using std::chrono::milliseconds;
  const Scratch scratch;
  Rehearsal show({.show = {{scratch.write("a.json", tonePatch()), scratch.write("b.json", tonePatch("b", "2"))}},
                  .engine = {.channels = 1U << 4}});
  ComputerKeyboard keyboard(show.session);
  ComputerKeyboard::Clock::time_point now;
  for (int repeat = 0; repeat < 50; ++repeat) keyboard.update("h", now += milliseconds(30));
  CHECK(show.levelAt(440) == aboutLevel(0.2));
  keyboard.update("", now += milliseconds(200));
  CHECK(show.levelAt(440) == aboutLevel(0));

  keyboard.update("\033[1;5", now);  // The letters of an arrow are not notes, even when they come late.
  keyboard.update("Dx\tH", now += milliseconds(5));
  keyboard.update("", now += milliseconds(1000));
  CHECK(show.levelAt(1760) == aboutLevel(0.2));
  CHECK(show.session.snapshot().voices == 1);
  keyboard.update(" ", now);
  CHECK(show.levelAt(1760) == aboutLevel(0));
}

TEST_CASE("the arrows stop at the ends of a show, and - and + step the volume") {
  const Scratch scratch;
  scratch.write("a.json", tonePatch());
  Rehearsal show(
      {.show = {{scratch.write("gig.json", R"({"songs": ["a.json", {"transpose": 12, "parts": ["a.json"]}]})")}}});
  ComputerKeyboard keyboard(show.session);
  const auto type = [&](std::string_view keys) {
    keyboard.update(keys, {});
    show.play(0.01);
  };
  type("\033[Dh");
  CHECK(show.levelAt(440) == aboutLevel(0.2));
  type(" \033[C\033[Ch");
  CHECK(show.levelAt(880) == aboutLevel(0.2));
  type("++------------=+");
  CHECK(show.levelAt(880) == aboutLevel(0.2 * 0.5 * 0.5));
}

TEST_CASE("B taps the tempo, and < and > step it") {
  const Scratch scratch;
  Rehearsal show({.show = {{scratch.write("a.json", tonePatch())}}});
  ComputerKeyboard keyboard(show.session);
  for (int tap = 0; tap < 3; ++tap) {
    keyboard.update("b", {});
    show.play(0.6);
  }
  CHECK(show.session.snapshot().tempo.bpm == Approx(100).margin(0.5));
  keyboard.update(">>>.<", {});
  show.play(0.01);
  CHECK(show.session.snapshot().tempo.bpm == 103);
}

TEST_CASE("the status line fits its terminal, and no name can steer it") {
  const auto show = std::make_shared<Show>(Show{.songs = {{.name = "a"}, {.name = "Glöckchen\033[2J"}}});
  Snapshot now{.show = show,
               .song = 1,
               .tempo = {.bpm = 97.6},
               .audioDevice = "card",
               .voices = 7,
               .load = 0.12F,
               .xruns = 3,
               .lastMessage = MidiMessage{0x91, 61, 99}};
  CHECK_THAT(statusLine(now, 0.5F, 90), mentions("98 bpm") && mentions("2/2 Glöckchen") && mentions("voices 7") &&
                                            mentions("-6 dB") && mentions("load 12%") && mentions("xruns 3") &&
                                            mentions("C#4 on 99 ch 2") && !mentions("\033") && !mentions("volume"));
  CHECK(statusLine(now, 0.5F, 8) == "2/2 Glö");

  show->path = "gig.json";
  now.song = 0;
  now.volume = 0.8;
  now.tempo = {.bpm = 90, .isOutside = true, .isRunning = false};
  now.lostKeyboards = {"upper\033"};
  CHECK_THAT(statusLine(now, 0.5F, 80), mentions("1/2 a > Glöckchen") && mentions("90 bpm (stopped)") &&
                                            mentions("LOST: upper") && mentions("volume 80%") && !mentions("\033"));
}

}  // namespace ringdown::test

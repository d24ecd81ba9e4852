// The tempo, the position, and MIDI clock in and out.
#include <random>

#include "engine/shows/band.hpp"
#include "timed.hpp"

namespace ringdown::test {
namespace {

double bpmOf(Player& player) {
  player.play(0.001);
  return player.engine.status().tempo.bpm;
}

}  // namespace

TEST_CASE("a clock ticks at position 0 and then on the first sample of each step, and swing delays every second one") {
  Player straight(clockPatch("", R"("tempo": 133,)"));
  const Frames onsets = onsetsIn(straight.play(2));
  REQUIRE(onsets.size() == 18);
  for (int step = 0; step < 18; ++step) CHECK(onsets[step] == (step * 720000 + 132) / 133);
  Player swung(clockPatch(R"(, "every": 0.5, "swing": "1 / 3")"));
  CHECK(onsetsIn(swung.play(1)) == Frames{0, 16000, 24000, 40000});
}

TEST_CASE("a clock's gate, phase and step are those of the position, in a voice too") {
  const std::string body =
      R"({"nodes": {"c": {"type": "clock", "steps": 3}}, "out": ["10 * c.step + c.gate", "c.phase"]})";
  Player player(GENERATE(false, true) ? R"({"voice": )" + body + "}" : body);
  player.noteOn(60);
  const Sound sound = player.playStereo(0.5);
  CHECK(Samples{sound.left[2999], sound.left[3000], sound.left[6000], sound.left[17999], sound.left[18000]} ==
        Samples{1, 0, 11, 20, 1});
  CHECK(sound.right[7500] == Approx(0.25));
}

TEST_CASE("clocks are still on their samples after ten hours, and an edit moves none", "[bulk]") {
  Player player(clockPatch(R"(, "every": "1 / 3")"), 8000);
  player.engine.replace(std::make_shared<Show>(showOfPatches({patchFrom(R"({"out": 0})", 8000)})));
  Samples minute(std::size_t{2} * 8000 * 60);
  for (int count = 0; count < 600; ++count) player.engine.process({}, minute);
  player.edit(clockPatch(R"(, "every": "1 / 3")"));
  player.play(1);
  CHECK(onsetsIn(player.play(1)) == Frames{0, 1334, 2667, 4000, 5334, 6667});
}

TEST_CASE(
    "the tempo is the patch's, the song's, the file's, the option's, the player's or the clock's, whichever is last") {
  BandFiles files;
  files.write("slow.json", R"({"tempo": 60, "out": 0})");
  const auto show =
      files.show(R"({"songs": ["keys.json", "slow.json", {"tempo": 70, "parts": [{"patch": "slow.json"}]}]})");
  const Sequence file{{{0, {.status = static_cast<std::uint8_t>(MidiMessage::Kind::tempo), .value = 750000}}}, 10};
  Player player(show);
  CHECK(bpmOf(player) == 120);
  player.send("C0 01");
  CHECK(bpmOf(player) == 60);
  player.send("C0 02");
  CHECK(bpmOf(player) == 70);
  player.engine.play(file);
  CHECK(bpmOf(player) == 80);

  Player told(show, {.tempoBpm = 90});
  told.engine.play(file);
  CHECK(bpmOf(told) == 90);
  told.engine.setTempo(100);
  told.send("C0 01");
  CHECK(bpmOf(told) == 100);
  sendTicks(told, 0, 10, 800);
  told.play(0.16);
  CHECK(bpmOf(told) == 150);
}

TEST_CASE("taps set the tempo and bring the beat onto them, until a song with a tempo of its own starts from beat 0") {
  Band band(R"({"songs": ["keys.json"]})");
  band.write("clock.json", clockPatch(R"(, "every": 1)"));
  band.editShow(
      R"({"rig": {"controls": {"tap": {"key": 21}}}, "songs": ["clock.json", {"tempo": 60, "parts": [{"patch": "clock.json"}]}]})");
  for (int tap = 0; tap < 4; ++tap) band.engine.handle(messagesFrom("90 15 64")[0], 1, 7008 + tap * 32000);
  const Frames beats = onsetsIn(band.play(4));
  CHECK(band.engine.status().tempo.bpm == Approx(90));
  CHECK(beats.back() == Approx(7008 + 5 * 32000).margin(16));
  band.send("C0 01");
  band.play(0.5);
  CHECK(onsetsIn(band.play(1)) == Frames{24000});
}

TEST_CASE("Start arms, and the next tick is beat 0") {
  Player player(clockPatch());
  player.play(0.3);
  sendAt(player, 0, 0xFA);
  sendTicks(player, 500, 13, 777);
  const Samples sound = player.play(0.25);
  CHECK(onsetsIn(sound) == Frames{500, 500 + 6 * 777, 500 + 12 * 777});
  CHECK(stepsIn(sound) == Frames{1, 2, 3});
}

TEST_CASE("after Stop, Song Position 17 and Continue, the next tick is sixteenth 17") {
  Player player(
      R"({"nodes": {"c": {"type": "clock", "steps": 64}}, "out": ["c.trigger * c.step", "tempo.running + c.gate"]})");
  sendAt(player, 0, 0xFA);
  sendTicks(player, 0, 2, 1000);
  sendAt(player, 1500, 0xFC);
  sendTicks(player, 2000, 30, 1000);
  player.engine.handle({0xF2, 0x11, 0}, 1, 31500);
  sendAt(player, 31600, 0xFB);
  sendTicks(player, 32000, 2, 1000);
  const Sound sound = player.playStereo(0.7);
  CHECK(onsetsIn(sound.left) == Frames{32000});
  CHECK(sound.left[32000] == 17);
  CHECK(Samples{sound.right[1499], sound.right[1500], sound.right[31999], sound.right[32000]} == Samples{2, 0, 0, 2});
}

TEST_CASE("through minutes of jittery clock, step n is on tick 6n and the tempo holds still") {
  const double bpm = GENERATE(120.0, 97.3);
  Player player(clockPatch(), 8000);
  std::mt19937 random(GENERATE(1U, 2U, 3U));
  Frames expected;
  Samples steps;
  Samples tempos;
  sendAt(player, 0, 0xFA);
  for (int tick = 0, second = 0; second < 180; ++second) {
    for (double frame = 0; (frame = 16 + tick * 20000 / bpm) < (second + 1) * 8000; ++tick) {
      const int late = std::max(static_cast<int>(frame + static_cast<double>(random() % 17) - 8), second * 8000);
      sendAt(player, late - second * 8000, 0xF8);
      if (tick % 6 == 0 && late < 180 * 8000) expected.push_back(late);
    }
    const Sound sound = player.playStereo(1);
    steps.insert(steps.end(), sound.left.begin(), sound.left.end());
    if (second >= 4) tempos.insert(tempos.end(), sound.right.begin(), sound.right.end());
  }
  CHECK(onsetsIn(steps) == expected);
  CHECK(tempos.front() == Approx(bpm).epsilon(5e-4));
  CHECK(std::count(tempos.begin(), tempos.end(), tempos.front()) == std::ssize(tempos));
}

TEST_CASE("a jump from 120 to 140 is followed within two beats") {
  Player player(clockPatch());
  std::mt19937 random(GENERATE(1U, 2U, 3U, 4U));
  for (int tick = 0; tick < 300; ++tick) {
    sendAt(player,
           static_cast<int>((tick <= 144 ? tick * 1000.0 : 144000 + (tick - 144) * 6000.0 / 7) +
                            static_cast<double>(random() % 97)),
           0xF8);
  }
  CHECK(player.playStereo(3).right.back() == 120);
  CHECK(player.playStereo(2 * 60 / 140.0).right.back() == Approx(140).margin(0.5));
  CHECK(player.playStereo(1.5).right.back() == 140);
}

TEST_CASE("when ticks cease with no Stop it goes on at their tempo, and says so once") {
  Player player(clockPatch());
  sendAt(player, 0, 0xFA);
  sendTicks(player, 0, 48, 800);
  player.play(1.5);
  const Frames onsets = onsetsIn(player.play(1));
  REQUIRE(onsets.size() == 10);
  CHECK(onsets[9] - onsets[0] == 9 * 4800);
  CHECK_THAT(player.engine.collect().at(0), mentions("150 BPM"));
  CHECK(player.engine.collect().empty());
}

TEST_CASE("of two clocks one is followed, and a stopped one that is unplugged stops nothing") {
  Player player(clockPatch());
  sendAt(player, 0, 0xFA);
  sendTicks(player, 0, 25, 800);
  sendAt(player, 100, 0xFA, 2);
  sendTicks(player, 100, 20, 1000, 2);
  CHECK(onsetsIn(player.play(0.41)) == Frames{0, 4800, 9600, 14400, 19200});
  sendAt(player, 0, 0xFC);
  CHECK(onsetsIn(player.play(1)).empty());
  sendAt(player, 0, 0xFF);
  CHECK(onsetsIn(player.play(1)).size() == 10);
}

TEST_CASE("our own clock keeps a second engine on the same steps, whenever that is connected") {
  const int joinsAt = GENERATE(0, 41);
  Player leader(clockPatch("", R"("tempo": 133,)"));
  Player follower(clockPatch());
  Samples led;
  Samples followed;
  for (int buffer = 0; buffer < 400; ++buffer) {
    if (buffer == joinsAt) leader.engine.announcePosition();
    const Samples first = leader.play(256 / 48000.0);
    while (const auto clock = leader.engine.takeClock()) follower.engine.handle(clock->message, 1, clock->frame);
    const Samples second = follower.play(256 / 48000.0);
    if (buffer < 2 * joinsAt) continue;
    led.insert(led.end(), first.begin(), first.end());
    followed.insert(followed.end(), second.begin(), second.end());
  }
  CHECK(onsetsIn(led).size() > 10);
  CHECK(followed == led);
}

}  // namespace ringdown::test

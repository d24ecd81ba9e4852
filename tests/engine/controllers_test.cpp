// Bend, tuning, pressure, MPE and knobs.
#include <fmt/format.h>

#include <cmath>

#include "support/catch.hpp"
#include "support/measure.hpp"
#include "support/playing.hpp"

using namespace ringdown;
using namespace ringdown::test;

namespace {

std::string showing(const std::string& expression, const std::string& keys = "") {
  return R"({"voice": {)" + keys + R"("out": ")" + expression + R"("}})";
}

float settled(Player& player, const std::string& messages) {
  player.send(messages);
  return player.levelAfter(0.02);
}

Approx semitonesFromA4(double semitones) { return Approx(440 * std::exp2(semitones / 12)).epsilon(1e-6); }

const char* const knobPatch = R"({"params": {"cutoff": {"value": 400, "min": 100, "max": 1600, "curve": "log", "cc": 1},
    "level": {"value": 0.5, "min": 0, "max": 1}}, "out": ["cutoff", "level"]})";

}  // namespace

TEST_CASE("RPN 0 sets the bend range in semitones and cents") {
  Player player(showing("note.freq"));
  CHECK(settled(player, "B0 65 00, B0 64 00, B0 06 0C, B0 26 32, 90 45 64, E0 00 00") == Approx(213.74).margin(0.005));
  CHECK(settled(player, "B0 65 7F, B0 64 7F, B0 06 02") == semitonesFromA4(-12.5));
  CHECK(settled(player, "B0 65 00, B0 64 00, B0 63 00, B0 62 00, B0 06 02") == semitonesFromA4(-12.5));
}

TEST_CASE("bend spans the patch's range until told otherwise") {
  Player player(showing("note.freq", R"("bend_range": 7,)"));
  CHECK(settled(player, "90 45 64, E0 00 60") == semitonesFromA4(3.5));
}

TEST_CASE("RPN 1 and 2 tune") {
  Player player(showing("note.freq"));
  CHECK(settled(player, "90 45 64, B0 65 00, B0 64 01, B0 06 60, B0 26 00") == semitonesFromA4(0.5));
  CHECK(settled(player, "B0 64 02, B0 06 3D") == semitonesFromA4(-2.5));
  CHECK(settled(player, "B0 60 00") == semitonesFromA4(-1.5));
}

TEST_CASE("an MPE bend before its note holds from the first sample") {
  const bool byPatch = GENERATE(true, false);
  Player player(showing("note.freq * note.gate", byPatch ? R"("mpe": true,)" : ""));
  if (!byPatch) player.send("B0 65 00, B0 64 06, B0 06 0F");
  player.send("E1 00 50, 91 45 64");
  CHECK(player.play(0.001)[0] == 880);

  SECTION("the master channel's bend and pedal reach every member") {
    CHECK(settled(player, "E0 00 00") == semitonesFromA4(10));
    CHECK(settled(player, "B0 40 7F, 81 45 00") == semitonesFromA4(10));
    CHECK(settled(player, "E1 00 00") == semitonesFromA4(10));  // The channel is free for another note now.
    CHECK(settled(player, "B0 40 00") == 0);
  }
  SECTION("a bend range sent on one member holds for all") {
    CHECK(settled(player, "B5 65 00, B5 64 00, B5 06 18") == semitonesFromA4(6));
  }
}

TEST_CASE("an upper zone has its master on channel 16, and leaves other channels alone") {
  Player player(showing("note.freq * note.gate"));
  CHECK(settled(player, "BF 65 00, BF 64 06, BF 06 02, EF 00 00, 9D 45 64") == semitonesFromA4(-2));
  CHECK(settled(player, "8D 45 00, 9C 45 64") == 440);
}

TEST_CASE("pressure and timbre are per note under MPE, and the master's wheel reaches them all") {
  Player player(showing("(note.key - 60) * (note.pressure + 10 * note.timbre + 100 * midi.cc1)", R"("mpe": true,)"));
  CHECK(settled(player, "91 3D 64, 92 3E 64, D1 7F, B2 4A 7F") == 1 + 20);
  CHECK(settled(player, "B0 01 7F") == 321);
}

TEST_CASE("poly aftertouch reaches its key, and channel aftertouch every key") {
  Player player(showing("(note.key - 60) * note.pressure"));
  CHECK(settled(player, "90 3D 64, 90 3E 64, A0 3E 7F") == 2);
  CHECK(settled(player, "D0 7F") == 3);
}

TEST_CASE("a voice reads its own channel's controllers, and the top level the latest") {
  Player player(
      R"({"voice": {"out": "midi.cc2"}, "out": ["voices", "midi.cc2 + 10 * midi.cc7 + 100 * midi.cc10 + 1000 * midi.cc11"]})");
  player.send("90 3C 64, B1 02 7F");
  const Sound sound = player.playStereo(0.001);
  CHECK(sound.left[0] == 0);
  CHECK(sound.right[0] == 1061);
}

TEST_CASE("a note knows its velocities, its age and a random number of its own") {
  Player player(R"({"voice": {"out": ["note.age", "note.velocity + 10 * note.release_velocity"]}})");
  player.send("90 3C 7F");
  CHECK(player.play(0.5)[12345] == Approx(12345 / 48000.0));
  player.send("80 3C 7F");
  CHECK(player.playStereo(0.001).right[0] == 11);

  Player dice(showing("note.random", R"("mode": "mono",)"));
  Samples throws;
  for (int note = 0; note < 400; ++note) {
    dice.noteOn(60);
    throws.push_back(dice.levelAfter(0.0005));
  }
  CHECK(peak(throws) < 1);
  CHECK(mean(throws) == Approx(0.5).margin(0.05));
  CHECK(rms(throws) == Approx(std::sqrt(1.0 / 3)).margin(0.05));
}

TEST_CASE("a knob turned fast makes no zipper noise, and none ramps at start-up") {
  Player player(R"({"params": {"level": {"value": 0.25, "min": 0, "max": 1, "cc": 1}}, "out": ["level", "midi.cc1"]})");
  CHECK(player.play(0.01) == Samples(480, 0.25F));
  Sequence turn;
  for (int value = 0; value < 128; ++value)
    turn.messages.push_back({0.2 * value / 127, MidiMessage::make(MidiMessage::Kind::controller, 0, 1, value)});
  player.engine.play(turn);
  const Sound sound = player.playStereo(0.25);
  for (const Samples& side : {sound.left, sound.right}) {
    CHECK(clickLevel(between(side, 0.02, 0.25)) < 2e-5);  // The end of the turn gives 1.3e-5, and a step 1.5e-3.
    CHECK(side.back() == 1);
  }
}

TEST_CASE("a controller moves a param along its curve, unless it comes from an MPE member") {
  Player player(knobPatch);
  CHECK(settled(player, "B3 01 7F") == 1600);
  CHECK(settled(player, "B3 01 40") == Approx(100 * std::pow(16, 64 / 127.0)));
  CHECK(settled(player, "B0 65 00, B0 64 06, B0 06 0F, B0 01 00, B3 01 7F") == 100);
  CHECK(player.engine.knobValue({0, 0}) == 100);
}

TEST_CASE("a learned controller takes hold only once it meets the knob") {
  Player player(knobPatch);
  player.engine.bindController({0, 1}, 1);
  const auto turnTo = [&](int value) {
    player.send(fmt::format("B0 01 {:X}", value));
    return player.engine.knobValue({0, 1});
  };
  CHECK(turnTo(10) == 0.5);
  CHECK(turnTo(50) == 0.5);
  CHECK(turnTo(70) == Approx(70 / 127.0));
  CHECK(turnTo(0) == 0);
  player.engine.setKnob({0, 1}, 0.9);
  CHECK(turnTo(5) == 0.9);
  CHECK(player.engine.knobValue({0, 0}) == 400);
}

TEST_CASE("--channel hears only that channel") {
  Player player({patchFrom(showing("note.key"))}, {Limiting::off, 1 << 2});
  CHECK(settled(player, "90 3C 64, 92 30 64") == 48);
}

TEST_CASE("a sequence is exact to the sample, and what it leaves held is released at its end") {
  Player player(showing("note.gate"));
  player.engine.play(
      {{{1001 / 48000.0, messagesFrom("90 3C 64")[0]}, {0.03, messagesFrom("B0 40 7F")[0]}}, 2003 / 48000.0});
  CHECK(player.engine.status().sequencePlaying);
  Samples expected(4800);
  std::fill(expected.begin() + 1001, expected.begin() + 2003, 1);
  CHECK(player.play(0.1) == expected);
  CHECK(!player.engine.status().sequencePlaying);
}

TEST_CASE("Reset All Controllers returns a knob on the mod wheel, but only if the wheel was up") {
  Player player(R"({"params": {"k": {"value": 3, "min": 1, "max": 9, "cc": 1}}, "out": "k"})");
  CHECK(settled(player, "B0 79 00") == 3);
  CHECK(settled(player, "B0 01 7F") == 9);
  CHECK(settled(player, "B0 79 00") == 1);
}

TEST_CASE("the master's Reset All Controllers reaches the members of a patch that asks for MPE") {
  Player player(showing("note.freq * note.gate", R"("mpe": true, )"));
  CHECK(settled(player, "E1 00 50, B1 40 7F, 91 45 64") == Approx(880));
  CHECK(settled(player, "B0 79 00") == 440);
  CHECK(settled(player, "81 45 00") == 0);
}

TEST_CASE("a mono voice that is struck again starts at its new channel's bend") {
  Player player(showing("note.freq", R"("mpe": true, "mode": "mono", )"));
  CHECK(settled(player, "91 45 64") == 440);
  player.send("81 45 00, E2 00 50, 92 45 64");
  CHECK(player.play(0.01).front() == Approx(880));
}

TEST_CASE("data increment and decrement step the bend range by a cent, across a whole semitone") {
  Player player(showing("note.freq"));
  CHECK(cents(settled(player, "B0 65 00, B0 64 00, B0 06 02, B0 61 00, E0 00 00, 90 45 64"), 440) ==
        Approx(-199).margin(0.01));
  CHECK(cents(settled(player, "B0 60 00, B0 60 00"), 440) == Approx(-201).margin(0.01));
}

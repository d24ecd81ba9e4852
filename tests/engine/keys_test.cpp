// Keys, pedals, stealing and the end of a voice, as a player expects them.
#include <fmt/format.h>

#include <random>

#include "support/catch.hpp"
#include "support/measure.hpp"
#include "support/playing.hpp"

using namespace ringdown;
using namespace ringdown::test;

namespace {

/// Its level is the sum of the keys whose gates are open.
std::string gatePatch(const std::string& keys = "") {
  return R"({"voice": {)" + keys + R"("out": "note.gate * note.key"}})";
}

/// Its level is the sum of the keys that sound at all, for `release` after they are let go.
std::string tailPatch(int polyphony) {
  return fmt::format(
      R"json({{"voice": {{"polyphony": {}, "nodes": {{"env": {{"type": "adsr", "attack": 0, "release": 5}}}}, "out": "note.key * (env > 0)"}}}})json",
      polyphony);
}

const char* const struckPatch =
    R"({"voice": {"nodes": {"bar": {"type": "resonator", "in": "note.trigger * note.velocity", "freq": "note.freq", "decay": 0.6},
    "damper": {"type": "adsr", "attack": 0.001, "release": 0.02}}, "out": "bar.im * damper"}})";

float after(Player& player, const std::string& messages, int port = 1) {
  player.send(messages, port);
  return player.levelAfter(0.02);
}

}  // namespace

TEST_CASE("a key struck again under the pedal sounds until its own note-off") {
  Player player(gatePatch());
  CHECK(after(player, "90 3C 64, B0 40 7F, 80 3C 00") == 60);
  CHECK(after(player, "90 3C 64") == 60);
  CHECK(after(player, "B0 40 00") == 60);
  CHECK(after(player, "80 3C 00") == 0);
}

TEST_CASE("a key struck again releases its earlier voice, which rings on") {
  Player player(tailPatch(8));
  after(player, "90 3C 64");
  CHECK(after(player, "90 3C 64") == 120);
  player.send("80 3C 00");
  CHECK(player.playToTheEnd(6) < 6);
}

TEST_CASE("a pedal on another channel holds nothing") {
  Player player(gatePatch());
  CHECK(after(player, "90 3C 64, B1 40 7F, 80 3C 00") == 0);
}

TEST_CASE("a soft repeat of a loud, ringing note does not drop the level") {
  Player player(struckPatch);
  player.send("B0 40 7F, 90 45 7F");
  const double before = rms(between(player.play(0.05), 0.03, 0.05));
  player.send("80 45 00, 90 45 10");
  CHECK(decibels(rms(between(player.play(0.05), 0.03, 0.05)) / before) > -5 - 3);  // It decays 5 dB by itself.
}

TEST_CASE("a continuous pedal is down from 64, and never retriggers") {
  Player player(R"({"voice": {"out": ["note.gate", "note.trigger"]}})");
  after(player, "B0 40 7F, 90 3C 64, 80 3C 00");
  for (int value = 127; value >= -127; --value) {
    player.send(fmt::format("B0 40 {:X}", std::abs(value)));
    const Sound sound = player.playStereo(0.0005);
    if (sound.left.back() != (value >= 64 ? 1 : 0) || peak(sound.right) != 0) FAIL_CHECK("at " << value);
  }
  CHECK(after(player, "90 3C 64, 80 3C 00") == 1);
}

TEST_CASE("sostenuto holds only the keys that were down when it was pressed") {
  Player player(gatePatch());
  CHECK(after(player, "90 30 64, B0 42 7F, 80 30 00, 90 3C 64") == 48 + 60);
  CHECK(after(player, "B0 42 70, 80 3C 00") == 48);
  CHECK(after(player, "90 30 64, 80 30 00") == 48);
  CHECK(after(player, "B0 42 00") == 0);
}

TEST_CASE("All Notes Off and the mode messages lift the keys, but pedals hold and tails ring") {
  const std::string message = GENERATE("B0 7B 00", "B0 7C 00", "B0 7D 00", "B0 7E 00", "B0 7F 00");
  Player gates(gatePatch());
  CHECK(after(gates, "90 3C 64, 91 30 64, B0 40 7F, " + message) == 60 + 48);
  CHECK(after(gates, "B0 40 00") == 48);
  Player tails(tailPatch(8));
  CHECK(after(tails, "90 3C 64, " + message) == 60);
}

TEST_CASE("All Sound Off and panic cut notes and echoes with a short fade") {
  Player player(
      R"({"voice": {"nodes": {"osc": {"type": "sine"}, "env": {"type": "adsr", "release": 9}}, "out": "osc * env"},
      "nodes": {"echo": {"type": "delay", "in": "voices + 0.5 * echo", "time": 0.05}}, "out": "voices + echo"})");
  player.send("B0 40 7F, 90 30 64");
  Samples sound = player.play(0.2);
  if (GENERATE(true, false)) {
    player.send("B0 78 00");
  } else {
    player.engine.panic();
  }
  const Samples cut = player.play(0.3);
  sound.insert(sound.end(), cut.begin(), cut.end());
  CHECK(clickLevel(between(sound, 0.19, 0.3)) < 2e-3);
  CHECK(peak(between(cut, 0.01, 0.3)) == 0);
  player.send("90 30 64");
  CHECK(peak(player.play(0.04)) > 0.9);
}

TEST_CASE("Reset All Controllers releases pedal-held notes and centres bend and pressure") {
  Player gates(gatePatch());
  CHECK(after(gates, "90 3C 64, B0 40 7F, 80 3C 00, 90 30 64, B0 79 00") == 48);
  Player player(R"({"voice": {"out": "note.freq + 1000 * (note.pressure + midi.cc1) + midi.cc7"}})");
  CHECK(after(player, "90 45 64, E0 00 00, D0 40, A0 45 50, B0 01 7F, B0 07 00") > 1000);
  CHECK(after(player, "B0 79 00") == 440);
}

TEST_CASE("a note of no length sounds on a struck patch, and ends") {
  Player player(struckPatch);
  player.send(GENERATE("90 45 7F, 80 45 00", "90 45 7F, 90 45 00"));
  CHECK(peak(player.play(0.02)) > 0.9);
  CHECK(player.playToTheEnd(1) < 0.2);
}

TEST_CASE("out of voices, it takes the quietest released, then a pedal-held, then the oldest held but the bass") {
  Player player(tailPatch(4));
  after(player, "90 01 64");
  after(player, "91 02 64, B1 40 7F, 81 02 00");
  after(player, "90 04 64, 90 08 64");
  CHECK(after(player, "80 08 00, 80 04 00") == 15);
  CHECK(after(player, "90 10 64") == 1 + 2 + 8 + 16);
  CHECK(after(player, "90 20 64") == 1 + 2 + 16 + 32);
  CHECK(after(player, "90 40 64") == 1 + 16 + 32 + 64);
  CHECK(after(player, "90 05 64") == 1 + 32 + 64 + 5);
}

TEST_CASE("a stolen voice fades over a few milliseconds, and the new note is on time") {
  Player player(R"({"voice": {"polyphony": 1, "out": ["note.key < 61", "note.key > 61"]}})");
  after(player, "90 3C 64");
  player.send("90 40 64");
  const Sound sound = player.playStereo(0.02);
  CHECK(sound.right[0] == 1);
  CHECK(sound.left[0] > 0.99);
  CHECK(sound.left[120] == Approx(0.5).margin(0.05));
  CHECK(peak(between(sound.left, 0.006, 0.02)) == 0);
  CHECK(player.voices() == 1);
}

TEST_CASE("all of a chord sounds when out of voices") {
  Player player(tailPatch(4));
  after(player, "90 01 64, 90 02 64, 90 03 64, 90 04 64");
  CHECK(after(player, "90 10 64, 80 10 00, 90 20 64, 90 40 64") == 1 + 16 + 32 + 64);
}

TEST_CASE("tails count toward the polyphony") {
  Player player(tailPatch(16));
  int most = 0;
  for (int key = 21; key <= 108; ++key) {
    player.noteOn(key);
    player.play(0.01);
    player.noteOff(key);
    most = std::max(most, player.voices());
  }
  CHECK(most == 16);
}

TEST_CASE("one key on two channels is two voices") {
  Player player(R"({"voice": {"out": "note.freq * note.gate"}})");
  CHECK(after(player, "91 45 64, 92 45 64, E1 00 00") == Approx(440 + 440 * std::exp2(-2.0 / 12)));
  CHECK(after(player, "81 45 00") == 440);
}

TEST_CASE("mono and legato return to the held key, and only mono retriggers") {
  const std::string mode = GENERATE("mono", "legato");
  Player player(R"({"voice": {"mode": ")" + mode + R"(", "out": ["note.gate * note.key", "note.trigger"]}})");
  const auto step = [&](const char* message, float key, bool triggers) {
    player.send(message);
    const Sound sound = player.playStereo(0.02);
    CHECK(sound.left.back() == key);
    CHECK(sound.right[0] == (triggers ? 1 : 0));
    CHECK(player.voices() == 1);
  };
  step("90 45 64", 69, true);
  step("90 47 64", 71, mode == "mono");
  step("80 47 00", 69, mode == "mono");
  step("90 47 64, 80 45 00", 71, mode == "mono");
  step("80 47 00", 0, false);
  step("90 30 64", 48, true);
}

TEST_CASE("a mono voice struck harder ramps its velocity, but strikes with the new one") {
  Player player(R"({"voice": {"mode": "mono", "out": ["note.velocity", "note.trigger * note.velocity"]}})");
  after(player, "90 45 10");
  player.send("90 47 7F");
  const Sound sound = player.playStereo(0.01);
  CHECK(sound.left[0] < 0.15);
  CHECK(sound.left.back() == 1);
  CHECK(sound.right[0] == 1);
}

TEST_CASE("glide is even in pitch and takes its time; legato glides only between joined notes") {
  const std::string mode = GENERATE("poly", "mono", "legato");
  Player player(R"({"voice": {"mode": ")" + mode + R"(", "glide": 0.2, "out": "note.freq * note.gate"}})");
  player.send("90 39 64");
  CHECK(player.play(0.02)[0] == 220);
  player.send("90 51 64, 80 39 00");
  CHECK(player.levelAfter(0.1) == Approx(440));
  CHECK(player.levelAfter(0.1) == 880);
  after(player, "80 51 00");
  player.send("90 45 64");
  CHECK(player.play(0.02)[0] == Approx(mode == "legato" ? 440 : 880).epsilon(0.001));
}

TEST_CASE("splits and layers answer to their keys, velocities and channel, transposed") {
  Player player(
      R"({"voice": [{"keys": [0, 59], "transpose": 12, "out": "note.gate * note.freq"}, {"keys": [57, 127], "velocities": [100, 127], "out": "note.gate * 1000"},
      {"channel": 10, "out": "note.gate * 10000"}]})");
  CHECK(after(player, "90 39 10") == 440);
  CHECK(after(player, "90 39 7F") == 1440);
  CHECK(after(player, "80 39 00, 90 50 10") == 0);
  CHECK(after(player, "99 50 10") == 10000);
}

TEST_CASE("a pulled cable releases that port's notes, pedal and bend, and no other's") {
  Player player(R"({"voice": {"out": "note.gate * note.freq"}})");
  after(player, "90 45 64", 2);
  after(player, "90 39 64, B0 40 7F, 80 39 00, 90 51 64, E0 00 00", 3);
  player.engine.handle(MidiMessage::system(MidiMessage::Kind::release), 3);
  CHECK(player.levelAfter(0.02) == 440);
  CHECK(after(player, "80 45 00", 2) == 0);
}

TEST_CASE("a voice ends once it has been below -100 dBFS for 50 ms plus its longest delay") {
  Player rings(
      R"({"voice": {"nodes": {"r": {"type": "resonator", "in": "note.trigger", "freq": 1000, "decay": 0.6}}, "out": "r"}})");
  rings.send("90 3C 64, 80 3C 00");
  rings.play(1.04);
  CHECK(rings.voices() == 1);
  rings.play(0.02);
  CHECK(rings.voices() == 0);

  Player echoes(
      R"({"voice": {"nodes": {"a": {"type": "delay", "in": "note.trigger", "time": 0.3}, "b": {"type": "delay", "in": "a", "time": 0.3}}, "out": "b"}})");
  echoes.send("90 3C 64, 80 3C 00");
  CHECK(echoes.play(0.7)[28800] == 1);
  CHECK(echoes.playToTheEnd(2) < 2);
}

TEST_CASE("a silent voice waits for its envelope") {
  Player player(
      R"({"voice": {"nodes": {"env": {"type": "adsr", "gate": 1, "attack": 0.5, "decay": 0.1, "sustain": 0}}, "out": "env > 0.9"}})");
  player.send("90 3C 64, 80 3C 00");
  CHECK(peak(player.play(0.55)) == 1);
  CHECK(player.playToTheEnd(1) < 0.2);
}

TEST_CASE("after any stream of messages, once all keys and pedals are up, every voice ends") {
  const unsigned seed = GENERATE(range(0U, 30U));
  std::mt19937 random(seed);
  const auto pick = [&](int count) { return static_cast<int>(random() % static_cast<unsigned>(count)); };
  const auto somePatch = [&] {
    return patchFrom(fmt::format(
        R"({{"voice": {{"mode": "{}", "polyphony": {}, "mpe": {}, "glide": {}, "transpose": {}, "nodes": {{"env": {{"type": "adsr", "release": 0.02}}}}, "out": "(1 + note.freq) * env"}}}})",
        std::array{"poly", "poly", "mono", "legato"}[pick(4)], 1 + pick(20), pick(3) == 0, 0.01 * pick(2), pick(3)));
  };
  Player player({somePatch(), somePatch()}, {Limiting::on, seed % 5 == 0 ? ChannelSet(1) : everyChannel});
  constexpr std::array controllers{64, 64, 64, 66, 66, 120, 121, 123, 126, 101, 100, 6, 38, 99, 96, 74};
  constexpr std::array channels{0, 0, 0, 1, 2, 15};
  for (int step = 0; step < 600; ++step) {
    const auto kind = static_cast<MidiMessage::Kind>(
        std::array{0x90, 0x90, 0x90, 0x80, 0x80, 0xB0, 0xB0, 0xA0, 0xC0, 0xD0, 0xE0}[pick(11)]);
    const int first = kind == MidiMessage::Kind::controller ? controllers[pick(16)]
                      : kind == MidiMessage::Kind::program  ? pick(3)
                                                            : 58 + pick(6);
    player.engine.handle(MidiMessage::make(kind, channels[pick(6)], first, std::array{0, 6, 127, pick(128)}[pick(4)]),
                         1 + pick(2));
    if (pick(3) == 0) player.play(0.0005);
    if (pick(150) == 0) replacePatch(player.engine, pick(2), somePatch());
  }
  for (const int channel : channels) {
    for (int key = 58; key < 64; ++key) {
      for (const int port : {1, 2}) player.send(fmt::format("8{:X} {:X} 00", channel, key), port);
    }
    for (const int input : {1, 2}) player.send(fmt::format("B{0:X} 40 00, B{0:X} 42 00", channel), input);
  }
  CAPTURE(seed);
  CHECK(player.playToTheEnd(1) < 1);
  CHECK(player.engine.collect().empty());
}

TEST_CASE("a diminuendo on one key under the pedal does not pile up held voices") {
  Player player(gatePatch());
  player.send("B0 40 7F");
  for (int velocity = 100; velocity >= 25; velocity -= 5) {
    player.noteOn(60, velocity);
    CHECK(player.levelAfter(0.02) == 60);
    player.noteOff(60);
  }
  for (const int velocity : {127, 60, 20, 5}) player.noteOn(60, velocity);
  CHECK(player.levelAfter(0.02) == 120);
}

TEST_CASE("in mono and legato, sostenuto keeps its key through a repeat or a passing note") {
  Player player(gatePatch(GENERATE(R"("mode": "mono", )", R"("mode": "legato", )")));
  player.send("90 45 64, B0 42 7F");
  player.play(0.02);
  player.send(GENERATE("80 45 00, 90 45 64", "90 47 64, 80 47 00"));
  player.play(0.02);
  player.noteOff(69);
  CHECK(player.levelAfter(0.05) == 69);
  player.send("B0 42 00");
  CHECK(player.levelAfter(0.02) == 0);
}

TEST_CASE("keys may be a list of spans") {
  Player player(gatePatch(R"("keys": [[60, 60], ["D4", 63]], )"));
  for (int key = 59; key < 66; ++key) player.noteOn(key);
  CHECK(player.levelAfter(0.01) == 60 + 62 + 63);
}

TEST_CASE("pressure that is never lifted does not keep a voice going") {
  Player player(GENERATE(R"({"voice": {"mpe": true, "out": "note.pressure"}})",
                         R"({"voice": {"mpe": true, "out": "env * note.pressure", "nodes": {"env": {"type": "adsr",
                             "gate": "note.pressure", "attack": 0, "sustain": 1, "release": 0.01}}}})"));
  player.send(GENERATE("90 45 64, A0 45 50", "90 45 64, D0 50", "91 45 64, D1 50"));
  CHECK(player.levelAfter(0.05) == Approx(80 / 127.0));
  player.send("80 45 00, 81 45 00");
  CHECK(player.playToTheEnd(1) < 0.2);
}

TEST_CASE("a tail that ends by itself keeps the pressure that its note had") {
  Player player(R"json({"voice": {"mpe": true, "out": "ring", "nodes": {
      "ring": {"type": "resonator", "in": "note.trigger", "freq": "440 * (1 + note.pressure)", "decay": 2}}}})json");
  player.send("D1 7F, 91 45 64");
  player.play(0.1);
  player.send("81 45 00, D1 00");
  CHECK(frequencyOf(player.play(0.5)) == Approx(880).margin(0.1));
}

TEST_CASE("a node that is out of hearing does not keep a patch sounding for long") {
  Player player(R"json({"voice": {"out": "note.gate"}, "out": "voices + midi.cc1 * sum", "nodes": {
      "sum": {"type": "one_pole", "in": "voices", "a1": -1}}})json");
  player.send("90 45 64, 80 45 00");
  CHECK(player.playToTheEnd(5) < 2.5);
}

TEST_CASE("a gap in the output does not end a tail that is still ringing behind it") {
  Player player(R"json({"voice": {"out": "note.trigger"}, "out": "ring * (gate > 0)", "nodes": {
      "ring": {"type": "resonator", "in": "voices", "freq": 440, "decay": 2}, "gate": {"type": "sine", "freq": 2}}})json");
  player.send("90 45 64, 80 45 00");
  CHECK(player.playToTheEnd(5) == Approx(2.3).margin(0.3));
}

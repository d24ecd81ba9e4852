// The faults that players report of controllers, each with its right value.
#include "band.hpp"

namespace ringdown::test {
namespace {

float heardAfter(Player& player, const std::string& messages, int input = 1) {
  player.send(messages, input);
  return player.levelAfter(0.03);
}

std::string voiceOf(const std::string& out, const std::string& keys = "") {
  return R"({"voice": {)" + keys + R"("out": ")" + out + R"("}})";
}

MidiMessage sysEx(MidiMessage::Kind kind, std::uint32_t value = 0, int data1 = 0, int channels = 0) {
  return {static_cast<std::uint8_t>(kind), static_cast<std::uint8_t>(data1), 0, static_cast<std::uint16_t>(channels),
          value};
}

Sequence fileOf(const std::string& messages, double seconds = 0.02) {
  Sequence file{.seconds = seconds};
  for (const MidiMessage message : messagesFrom(messages)) file.messages.push_back({0, message});
  return file;
}

Approx hzOfKey(double key) { return Approx(440 * std::exp2((key - 69) / 12)).epsilon(2e-6); }

}  // namespace

TEST_CASE("a param on a wheel is where the wheel is from the first sample of a song, and other knobs stay") {
  Band band(R"({"songs": ["keys.json"]})");
  band.write(
      "vibrato.json",
      R"({"params": {"depth": {"value": 5, "min": 0, "max": 127, "cc": 1}, "tone": {"value": 0, "min": 0, "max": 127, "cc": 74}},
                                 "voice": {"out": "note.gate * depth + 1000 * note.gate * tone"}})");
  band.editShow(R"({"songs": ["vibrato.json", "vibrato.json"]})");
  CHECK(band.after("90 3C 64") == 5);
  band.after("80 3C 00, B0 01 7F, C0 01, B0 01 02, B0 4A 01");
  band.play(0.2);
  band.send("B0 01 03, C0 00, 90 3C 64");
  CHECK(band.play(0.001)[0] == Approx(3));
}

TEST_CASE("a wheel reaches the notes that an old song still holds") {
  Band band(R"({"songs": ["keys.json"]})");
  band.write(
      "held.json",
      R"({"params": {"depth": {"value": 0, "min": 0, "max": 127, "cc": 1}}, "voice": {"out": "note.gate * depth"}})");
  band.editShow(R"({"songs": ["held.json", "keys.json"]})");
  CHECK(band.after("C0 00, B0 01 7F, 90 3C 64, C0 01, B0 01 02") == Approx(2));
}

TEST_CASE("pickup makes a patch's own controller wait until it meets the knob") {
  Player player(R"({"params": {"k": {"value": 64, "min": 0, "max": 127, "cc": 1, "pickup": true}}, "out": "k"})");
  CHECK(heardAfter(player, "B0 01 10, B0 01 20") == 64);
  CHECK(heardAfter(player, "B0 01 50") == Approx(80));
}

TEST_CASE("a learned controller does only that, from the moment that it is caught") {
  Band band(R"({"songs": ["volume.json", "volume.json"]})");
  band.engine.learn(Learning::fader);
  CHECK(band.after("90 3C 64, B0 07 70, B0 07 60") == 1);
  REQUIRE(band.engine.caughtControl().value().number == 7);
  band.engine.bindController({0, 0}, 7);
  band.engine.learn(Learning::nothing);
  CHECK(band.after("B0 07 7F, B0 07 40") == Approx(64 / 127.0));
  CHECK(band.after("80 3C 00, C0 01, 90 3C 64") == 1);
}

TEST_CASE("a learned wheel is hidden from its song, and still right in the next") {
  Band band(R"({"songs": ["wheel.json", "wheel.json"]})");
  band.engine.bindController({0, 1}, 1);
  band.after("B0 01 40, B0 01 50");
  CHECK(band.engine.knobValue({0, 0}) == 0);
  CHECK(band.engine.knobValue({0, 1}) == Approx(80));
  band.after("C0 01");
  CHECK(band.engine.knobValue({1, 0}) == Approx(80));
}

TEST_CASE("learning passes over what only accompanies another message") {
  Band band(R"({"songs": ["keys.json"]})");
  band.after("B0 65 00, B0 64 06, B0 06 02, B0 01 10");
  band.engine.learn(Learning::fader);
  band.after(
      "B0 21 05, B0 58 10, B0 54 30, 90 3C 64, B0 40 7F, B1 4A 30, B0 63 01, B0 62 01, B0 06 01, B0 26 01, B0 7B 00");
  band.after("B0 00 00, B0 20 00, C0 00, B0 07 64, B0 0A 40, B0 5B 28");
  band.play(0.02);
  CHECK_FALSE(band.engine.caughtControl());
  band.after("B0 35 10, B0 15 10");
  CHECK(band.engine.caughtControl().value().number == 21);
}

TEST_CASE("neither of two keyboards on one channel undoes what the other holds") {
  Player player(voiceOf("note.gate * note.freq"));
  heardAfter(player, "B0 40 7F, 90 39 64, 80 39 00, 90 45 64, E0 00 00", 1);
  const std::string other =
      GENERATE("B0 7B 00", "B0 78 00", "B0 79 00", "B0 40 7F, B0 40 00", "E0 00 40", "90 45 64, 80 45 00, B0 78 00");
  CHECK(heardAfter(player, other, 2) == Approx(660 * std::exp2(-2 / 12.0)));
  CHECK(heardAfter(player, "B0 7B 00, B0 79 00", 1) == 0);
}

TEST_CASE("a file's controllers stay with its tails, and go when the player next plays or panics") {
  Player player(
      R"({"params": {"tone": {"value": 1, "min": 0, "max": 127, "cc": 74}, "depth": {"value": 1, "min": 0, "max": 127, "cc": 1}},
    "voice": {"nodes": {"env": {"type": "adsr", "attack": 0, "sustain": 1, "release": 5}}, "out": "(env > 0) * midi.cc7 * note.freq * tone * depth"}})");
  heardAfter(player, "B0 07 40");
  Sequence file = fileOf("90 3C 64, E0 00 00, B0 65 00, B0 64 02, B0 06 50, B0 4A 10, B0 01 20, B0 07 00");
  file.messages.push_back({0, sysEx(MidiMessage::Kind::masterVolume, 100)});
  player.engine.play(file);
  CHECK(player.levelAfter(0.1) == 0);
  if (GENERATE(false, true)) {
    player.engine.panic();
    player.play(0.03);
    CHECK(player.engine.knobValue({0, 1}) == 1);
  }
  player.send("90 45 64");
  // Only the live note: the file's own tail hears the file's CC7 still.
  CHECK(player.levelAfter(0.05) == Approx(440 * 64 / 127.0));
}

TEST_CASE("64 is exactly the centre of an even range, and of CC10") {
  Player player(
      R"({"params": {"cents": {"value": 5, "min": -1200, "max": 1200, "cc": 20}}, "out": "cents + midi.cc10"})");
  CHECK(heardAfter(player, "B0 14 40, B0 0A 40") == 0.5);
  CHECK(heardAfter(player, "B0 14 7F, B0 0A 7F") == 1201);
  CHECK(heardAfter(player, "B0 14 00, B0 0A 00") == -1200);
}

TEST_CASE("note.damper follows the pedal by degrees whenever it comes, and note.down only the key") {
  Player player(R"({"voice": {"nodes": {"env": {"type": "adsr", "attack": 0, "sustain": 1, "release": 5}},
    "out": "(env > 0) * note.damper + 10 * note.down + 100 * note.gate"
}
})");
  CHECK(heardAfter(player, "90 30 64") == 110);
  CHECK(heardAfter(player, "80 30 00") == 1);
  CHECK(heardAfter(player, "B0 40 3F") == Approx(64 / 127.0));
  CHECK(heardAfter(player, "B0 40 40") == Approx(63 / 127.0));
  CHECK(heardAfter(player, "B0 40 7F") == 0);
  heardAfter(player, "B0 40 00, B0 78 00");
  heardAfter(player, "90 30 64, B0 42 7F");
  CHECK(heardAfter(player, "80 30 00") == 100);
}

TEST_CASE("a key struck again under the pedal damps its earlier voice") {
  Player player(voiceOf("1 - note.damper"));
  for (int strike = 0; strike < 5; ++strike) heardAfter(player, "B0 40 7F, 90 30 64, 80 30 00");
  CHECK(player.levelAfter(0.01) == 1);
}

TEST_CASE("fine controllers and CC88 add resolution, unless the patch uses them itself") {
  Player player(
      R"({"params": {"k": {"value": 0, "min": 0, "max": 127, "cc": 1}}, "voice": {"out": "note.gate * 127 * note.velocity"},
                    "out": "k + 127 * midi.cc2 + voices"})");
  CHECK(heardAfter(player, "B0 01 10, B0 21 40") == Approx(16.5));
  CHECK(heardAfter(player, "B0 01 00, B0 02 01, B0 22 20") == Approx(1.25));
  CHECK(heardAfter(player, "B0 02 00, B0 58 40, 90 3C 10") == Approx(16.5));
  CHECK(heardAfter(player, "90 3D 10") == Approx(32.5));

  Player own(
      R"({"voice": {"out": "note.gate * 127 * note.velocity"}, "out": "127 * (midi.cc1 + midi.cc33 + midi.cc88) + voices"})");
  CHECK(heardAfter(own, "B0 01 10, B0 21 40, B0 58 40, 90 3C 10") == Approx(16 + 64 + 64 + 16));
}

TEST_CASE("a glide can be a param, and obeys CC5, CC65 and CC84") {
  Player player(R"({"params": {"slide": {"value": 0.2, "min": 0, "max": 1}},
                    "voice": {"mode": "mono", "glide": "slide", "out": "note.gate * note.freq"}})");
  const auto keyAfter = [&](const std::string& messages, double seconds) {
    player.send(messages);
    const double key = 69 + 12 * std::log2(player.levelAfter(seconds) / 440);
    player.send("B0 7B 00");
    player.play(0.02);
    player.send("90 30 64");
    player.play(0.6);
    return key;
  };
  keyAfter("90 30 64", 0.01);
  CHECK(keyAfter("90 3C 64", 0.1) == Approx(54).margin(0.1));
  player.engine.setKnob({0, 0}, 0.4);
  CHECK(keyAfter("90 3C 64", 0.1) == Approx(51).margin(0.1));
  CHECK(keyAfter("B0 41 00, 90 3C 64", 0.001) == Approx(60));
  CHECK(keyAfter("B0 54 48, 90 3C 64", 0.1) == Approx(69).margin(0.1));
  CHECK(keyAfter("B0 41 7F, B0 05 40, 90 3C 64", std::pow(64 / 127.0, 2)) == Approx(54).margin(0.1));
}

TEST_CASE("a run over a pedalled bass note does not steal it") {
  const std::string holds = GENERATE("note.gate", "(1 - note.damper)");
  Player player(voiceOf(holds + " * (note.key < 40)", R"("polyphony": 8,)"));
  player.send("B0 40 7F");
  for (int key = 36; key < 90; key += key == 36 ? 12 : 1)
    heardAfter(player, fmt::format("90 {0:X} 64, 80 {0:X} 00", key));
  CHECK(player.levelAfter(0.01) == 1);
}

TEST_CASE("SysEx sets the master volume, resets its sender, and tunes keys and scales") {
  using enum MidiMessage::Kind;
  Player player(voiceOf("note.gate * note.freq * midi.cc7"));
  const bool inFile = GENERATE(false, true);
  const auto heard = [&](const std::vector<MidiMessage>& before) {
    Sequence file{.seconds = 1};
    for (const MidiMessage message : before) file.messages.push_back({0, message});
    file.messages.push_back({0, messagesFrom("90 45 64")[0]});
    if (inFile) player.engine.play(file);
    for (const TimedMessage& timed : inFile ? std::vector<TimedMessage>() : file.messages)
      player.engine.handle(timed.message, 1);
    return player.levelAfter(0.04);
  };
  CHECK(heard({sysEx(keyTuning, 60 * 16384 + 4096, 69)}) == hzOfKey(60.25));
  CHECK(heard({sysEx(modeReset), sysEx(octaveTuning, 4096, 9, 1)}) == hzOfKey(68.5));
  CHECK(heard({sysEx(modeReset), sysEx(octaveTuning, 4096, 9, 2)}) == 440);
  CHECK(heard({messagesFrom("B0 07 00")[0], messagesFrom("E0 00 00")[0], sysEx(modeReset)}) == 440);
  CHECK(heard({sysEx(masterVolume, 8192)}) == Approx(110).epsilon(1e-3));
}

TEST_CASE("pressure reaches a drum after its note has ended") {
  Player player(
      R"({"voice": {"nodes": {"env": {"type": "adsr", "attack": 0, "sustain": 1, "release": 5}}, "out": "(1 + note.pressure) * min(1, 1000 * env) * 1"
}
})");
  CHECK(heardAfter(player, "99 31 64, 89 31 00") == 1);
  CHECK(heardAfter(player, "A9 31 7F") == 2);
}

TEST_CASE("a mono voice plays the last, the lowest or the highest of its keys") {
  const auto [priority, first, second] =
      GENERATE(table<const char*, int, int>({{"last", 2, 4}, {"low", 1, 1}, {"high", 4, 4}}));
  Player player(voiceOf("note.gate * note.key", fmt::format(R"("mode": "legato", "priority": "{}",)", priority)));
  CHECK(heardAfter(player, "90 01 64, 90 04 64, 90 02 64") == first);
  CHECK(heardAfter(player, "80 02 00") == second);
  CHECK(heardAfter(player, "80 01 00, 80 04 00") == 0);
}

TEST_CASE("a bend range can differ down and up") {
  Player player(voiceOf("note.gate * note.freq", R"("bend_range": [2, 12],)"));
  CHECK(heardAfter(player, "90 45 64, E0 00 00") == hzOfKey(67));
  CHECK(heardAfter(player, "E0 00 60") == hzOfKey(75));
}

}  // namespace ringdown::test

// Sequences, arpeggios, named voices and probes.
#include <random>

#include "support/audio_thread_trap.hpp"
#include "timed.hpp"

namespace ringdown::test {
namespace {

std::string sequencePatch(const std::string& out, const std::string& key = "select(c.step, 60, 62, 67)") {
  return R"({"tempo": 133, "nodes": {"c": {"type": "clock"}, "wave": {"type": "sine", "freq": 1000}},
    "voice": {"sequence": {"gate": "c.gate", "key": ")" +
         key + R"(", "velocity": 0.5}, "out": ")" + out + R"("}})";
}

std::string arpPatch(const std::string& arp = "", const std::string& out = "note.gate * note.key",
                     const std::string& keys = "") {
  return R"({"params": {"on": {"value": 1, "smooth": 0}}, "voice": {)" + keys + R"("arp": {"on": "on")" + arp +
         R"(}, "out": ")" + out + R"("}})";
}

}  // namespace

TEST_CASE(
    "a sequence's notes start and end on its gate's samples, with its key and velocity, and ignore keys and pedal") {
  Player player(sequencePatch("note.gate * note.key * note.velocity"));
  player.send("B0 40 7F, 90 10 64");
  const Samples sound = player.play(0.45);
  CHECK(onsetsIn(sound) == Frames{0, 5414, 10828, 16241});
  CHECK(Samples{sound[0], sound[2706], sound[2707], sound[5414], sound[10828], sound[16241]} ==
        Samples{30, 30, 0, 31, 33.5, 30});
}

TEST_CASE("a sequence's voice hears a top-level signal in step with the top level") {
  Player player(sequencePatch("note.gate * wave"));
  Player reference(
      R"({"tempo": 133, "nodes": {"c": {"type": "clock"}, "wave": {"type": "sine", "freq": 1000}}, "out": "c.gate * wave"})");
  CHECK(player.play(0.5) == reference.play(0.5));
}

TEST_CASE("a sequence goes on through an edit with no step doubled, and stops when its song is left") {
  Player player({patchFrom(sequencePatch("note.trigger * note.key")), patchFrom(R"({"out": 0})")});
  player.play(256 / 48000.0);
  player.edit(sequencePatch("note.trigger * note.key", "70 + 0 * c.step"));
  const Samples sound = player.play(0.25);
  CHECK(onsetsIn(sound) == Frames{5414 - 256, 10828 - 256});
  CHECK(stepsIn(sound) == Frames{70, 70});
  player.send("C0 01");
  CHECK(peak(player.play(0.3)) == 0);
  CHECK(player.playToTheEnd(10) < 10);
}

TEST_CASE("an arpeggio starts on the key, and runs in its order through its octaves") {
  const auto [order, keys] = GENERATE(table<const char*, Frames>({{"up", {1, 2, 3, 13, 14, 15, 1, 2}},
                                                                  {"down", {15, 14, 13, 3, 2, 1, 15, 14}},
                                                                  {"up_down", {1, 2, 3, 13, 14, 15, 14, 13}},
                                                                  {"played", {2, 3, 1, 14, 15, 13, 2, 3}}}));
  Player player(arpPatch(fmt::format(R"(, "order": "{}", "octaves": 2, "length": 0.25)", order)));
  for (const MidiMessage message : messagesFrom("90 02 64, 90 03 64, 90 01 64")) player.engine.handle(message, 1, 77);
  const Samples sound = player.play(0.95);
  CHECK(stepsIn(sound) == keys);
  CHECK(onsetsIn(sound).back() == 77 + 7 * 6000);
  CHECK(Samples{sound[77 + 1499], sound[77 + 1500]} == Samples{static_cast<float>(keys[0]), 0});
}

TEST_CASE("a random arpeggio plays each of its keys about as often") {
  Player player(arpPatch(R"(, "order": "random", "every": 0.02)"));
  player.send("90 01 64, 90 02 64, 90 03 64");
  const Frames keys = stepsIn(player.play(3));
  for (const int key : {1, 2, 3}) CHECK(std::count(keys.begin(), keys.end(), key) == Approx(100).margin(25));
}

TEST_CASE("under an outside clock an arpeggio waits for the grid, and it still plays when that stops") {
  Player player(arpPatch());
  sendAt(player, 0, 0xFA);
  sendTicks(player, 0, 18, 900);
  player.engine.handle(messagesFrom("90 01 64")[0], 2, 2000);
  CHECK(onsetsIn(player.play(0.33)) == Frames{5400, 10800});
  sendAt(player, 0, 0xFC);
  CHECK(onsetsIn(player.play(0.5)).size() == 5);
}

TEST_CASE("the pedal holds an arpeggio's keys, not its steps") {
  Player player(arpPatch());
  player.send("B0 40 7F, 90 01 64, 90 02 64");
  player.play(0.1);
  player.send("80 01 00, 80 02 00");
  CHECK(stepsIn(player.play(0.5)) == Frames{2, 1, 2, 1});
  player.send("B0 40 00");
  CHECK(player.playToTheEnd(1) < 0.2);
}

TEST_CASE("a latched chord runs until the next, or a panic") {
  Player player(arpPatch(R"(, "latch": 1)"));
  player.send("90 01 64, 90 02 64");
  player.play(0.1);
  player.send("80 01 00, 80 02 00");
  CHECK(stepsIn(player.play(0.25)) == Frames{2, 1});
  player.send("90 05 64, 80 05 00");
  CHECK(stepsIn(player.play(0.25)) == Frames{5, 5});
  player.engine.panic();
  CHECK(player.playToTheEnd(1) < 0.2);
}

TEST_CASE("switched off under a chord, an arpeggio gives its keys back") {
  Player player(arpPatch());
  player.send("90 01 64, 90 02 64, 90 04 64");
  CHECK(player.levelAfter(0.02) == 1);
  player.engine.setKnob({0, 0}, 0);
  CHECK(player.levelAfter(0.3) == 7);
  player.engine.setKnob({0, 0}, 1);
  CHECK(stepsIn(player.play(0.3)) == Frames{1, 2, 4});
}

TEST_CASE("each step of a key has that key's pressure") {
  const bool isMpe = GENERATE(true, false);
  Player player(arpPatch("", "note.gate + 10 * note.gate * note.pressure", isMpe ? R"("mpe": true,)" : ""));
  player.send(isMpe ? "91 01 64, 92 02 64, D2 7F" : "90 01 64, 90 02 64, A0 02 7F");
  CHECK(stepsIn(player.play(0.5)) == Frames{1, 11, 1, 11});
}

TEST_CASE("nothing hangs or allocates, however an arpeggio is switched and edited under keys, pedal and clock") {
  const unsigned seed = GENERATE(range(0U, 20U));
  std::mt19937 random(seed);
  const auto pick = [&](int count) { return static_cast<int>(random() % static_cast<unsigned>(count)); };
  const auto plainPatch = [&](const std::string& driver) {
    return fmt::format(
        R"({{"params": {{"on": 1}}, "nodes": {{"c": {{"type": "clock", "every": 0.02}}}}, "voice": {{{}"mode": "{}", "out": "note.gate"}}}})",
        driver, std::array{"poly", "mono", "legato"}[pick(3)]);
  };
  const std::array<std::string, 4> drivers{"", R"("arp": {"on": "on", "every": 0.02, "length": 1},)",
                                           R"("arp": {"on": "on", "latch": 1},)", R"("sequence": {"gate": "c.gate"},)"};
  Player player(plainPatch(drivers[1]));
  std::array<float, 128> buffer{};
  long violations = 0;
  for (int step = 0; step < 500; ++step) {
    if (pick(40) == 0) player.edit(plainPatch(drivers[pick(4)]));
    if (pick(20) == 0) player.engine.setKnob({0, 0}, pick(2));
    const auto status = static_cast<std::uint8_t>(
        std::array{0x90, 0x90, 0x80, 0x80, 0xB0, 0xF8, 0xFA, 0xFC}[pick(seed % 2 == 0 ? 5 : 8)]);
    const AudioThreadTrap trap;
    player.engine.handle({status, static_cast<std::uint8_t>(status == 0xB0 ? 64 + 2 * pick(2) : 60 + pick(4)),
                          static_cast<std::uint8_t>(pick(128))},
                         1, pick(64));
    for (int count = pick(4); count > 0; --count) player.engine.process({}, buffer);
    violations += trap.caught();
  }
  player.edit(plainPatch(drivers[pick(2)]));
  player.send("80 3C 00, 80 3D 00, 80 3E 00, 80 3F 00, B0 40 00, B0 42 00");
  CAPTURE(seed);
  CHECK(player.playToTheEnd(2) < 2);
  CHECK(violations == 0);
}

TEST_CASE("a named voice can be read alone, is still part of voices, and stays itself when an edit moves it") {
  const std::string kick = R"({"name": "kick", "keys": [1, 1], "out": ["note.gate", "3 * note.gate"]})";
  const std::string rest = R"({"keys": [2, 9], "out": "10 * note.gate"})";
  const auto patch = [](const std::string& voices) {
    return R"({"voice": [)" + voices + R"(], "out": "100 * voices.kick.right + voices"})";
  };
  Player player(patch(kick + "," + rest));
  player.send("90 01 64, 90 02 64");
  CHECK(player.levelAfter(0.01) == 312);
  player.edit(patch(rest + "," + kick));
  CHECK(player.play(0.06) == Samples(2880, 312));
}

TEST_CASE("a probe gives a signal, a voice's summed over the voices, and leaves the sound alone") {
  const std::string text = R"({"nodes": {"lfo": {"type": "sine", "freq": 100}},
    "voice": {"nodes": {"key": {"type": "gain", "in": "note.key"}, "osc": {"type": "saw"}}, "out": "0.001 * key * osc * lfo * note.gate"}})";
  Player player(text);
  Player untouched(text);
  for (Player* each : {&player, &untouched}) each->send("90 30 64, 90 40 64");
  const auto probed = [&](const std::string& name) {
    const std::vector<WrittenNode>& nodes = player.engine.show()->uses[0].patch->blocks;
    const auto node =
        std::find_if(nodes.begin(), nodes.end(), [&](const WrittenNode& each) { return each.name == name; });
    player.engine.probe(0, node != nodes.end() ? std::optional(StereoValue{node->out, node->out}) : std::nullopt);
    Samples output(9600);
    Samples probe(9600);
    Samples expected(9600);
    player.engine.process({}, output, probe);
    untouched.engine.process({}, expected);
    CHECK(errorDb(output, expected) < -130);
    return probe;
  };
  CHECK(probed("key").back() == 48 + 64);
  CHECK(rms(probed("lfo")) == Approx(std::sqrt(0.5)));
  CHECK(peak(probed("")) == 0);
}

}  // namespace ringdown::test

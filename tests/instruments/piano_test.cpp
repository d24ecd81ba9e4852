#include <algorithm>

#include "instruments/bench.hpp"
#include "instruments/factory.hpp"
#include "midi/midi_file.hpp"
#include "patch/load/settings.hpp"
#include "support/corpus.hpp"

namespace ringdown::test {
namespace {

std::vector<std::shared_ptr<const Patch>> dryPiano(const std::string& setting = "halo=1") {
  static const auto piano = factoryPatch("piano")[0];
  return {withSettings(*piano, {"space=0", setting})};
}

double startLevelDb(const std::vector<std::shared_ptr<const Patch>>& piano, int key, int velocity) {
  Player player(piano);
  player.noteOn(key, velocity);
  const Sound sound = player.playStereo(0.45);
  return decibels(std::hypot(rms(sound.left), rms(sound.right)));
}

/// Of the power near `hz`. A partial that beats has no single peak.
double centreCents(const Samples& sound, double hz) {
  double moment = 0;
  double total = 0;
  for (int offset = -30; offset <= (hz > 2500 ? 110 : 50); offset += 4) {
    const double power = std::norm(partialAt(sound, hz * std::exp2(offset / 1200.0)));
    moment += offset * power;
    total += power;
  }
  return moment / total;
}

/// What is left of a short, loud note half a second after its release, with these messages sent first.
double levelAfterStaccato(int key, const std::string& before, const std::string& setting = "halo=1") {
  Player player(dryPiano(setting));
  player.send(before);
  player.noteOn(key, 120);
  player.play(0.2);
  player.noteOff(key);
  return decibels(rms(between(player.play(0.7), 0.6, 0.7)) + 1e-9);
}

}  // namespace

TEST_CASE("The piano's pitch and loudness are smooth across its 88 keys") {
  const auto piano = dryPiano();
  double lastCents = 0;
  double lastDb = 0;
  for (int key = 21; key <= 108; ++key) {
    CAPTURE(key);
    Player player(piano);
    player.noteOn(key, 90);
    // The lowest strings hardly sound their fundamental.
    const double hz = hzOfKey(key) * (key < 45 ? 2 : 1);
    const double sharpCents = key < 60 ? cents(frequencyOf(player.play(1), 48000, hz * 0.98, hz * 1.02), hz)
                                       : centreCents(player.play(0.4), hz);
    const double levelDb = startLevelDb(piano, key, 90);
    if (key > 21) CHECK(sharpCents - lastCents == Approx(0).margin(key > 96 ? 14 : 5));
    if (key > 21) CHECK(levelDb - lastDb == Approx(0).margin(1.5));
    if (key == 24) CHECK(sharpCents < -3);
    if (key == 96) CHECK(sharpCents > 15);
    lastCents = sharpCents;
    lastDb = levelDb;
  }
}

TEST_CASE("The piano grows louder with velocity, with no step") {
  const auto piano = dryPiano();
  for (const int key : {21, 45, 60, 75, 105}) {
    for (int velocity = 20; velocity + 8 <= 127; velocity += 9) {
      CAPTURE(key, velocity);
      const double riseDb = startLevelDb(piano, key, velocity + 8) - startLevelDb(piano, key, velocity);
      CHECK(riseDb > 0.3);
      CHECK(riseDb < 6.5);
    }
  }
}

TEST_CASE("The piano's top strings have no dampers, and sostenuto holds only what it caught") {
  CHECK(levelAfterStaccato(89, "B0 40 00") == Approx(levelAfterStaccato(89, "B0 40 7F")).margin(1.5));
  CHECK(levelAfterStaccato(72, "B0 40 00") < levelAfterStaccato(72, "B0 40 7F") - 25);
  Player player(dryPiano("halo=0"));
  player.send("90 30 64, B0 42 7F, 80 30 00, 90 33 64, 80 33 00");
  const Samples sound = player.play(1);
  const auto levelDb = [&](int key) { return decibels(std::abs(partialAt(between(sound, 0.6, 1), hzOfKey(key)))); };
  CHECK(levelDb(48) - levelDb(51) > 20);
}

TEST_CASE("A held key's string rings with a note that shares its partials, and all do under the pedal") {
  const double alone = levelAfterStaccato(60, "B0 40 00");
  const double overOctave = levelAfterStaccato(60, "90 30 01");
  CHECK(overOctave > alone + 10);
  CHECK(overOctave > levelAfterStaccato(60, "90 2E 01") + 6);
  CHECK(overOctave > levelAfterStaccato(60, "90 30 01", "halo=0") + 10);
  const auto haloDb = [](const std::string& pedal) {
    std::vector<Samples> sounds;
    for (const char* setting : {"halo=1", "halo=0"}) {
      Player player(dryPiano(setting));
      player.send(pedal + ", 90 3C 64");
      sounds.push_back(player.play(1));
    }
    return errorDb(sounds[0], sounds[1]);
  };
  CHECK(haloDb("B0 40 7F") > haloDb("B0 40 00") + 3);
}

TEST_CASE("The piano's bass is on the left and its treble on the right") {
  const auto leanDb = [](int key, const char* width) {
    Player player(dryPiano(width));
    player.noteOn(key);
    const Sound sound = player.playStereo(0.2);
    return decibels(rms(sound.right) / rms(sound.left));
  };
  CHECK(leanDb(28, "width=0.6") < -4);
  CHECK(leanDb(100, "width=0.6") > 4);
  CHECK(leanDb(28, "width=0") == Approx(0).margin(0.01));
}

TEST_CASE("held() is 1 for a key that is down or caught by sostenuto, and the sustain pedal does not count") {
  const std::string key = GENERATE("70", "70 + 0 * midi.cc1");
  Player player(R"({"voice": {"out": "note.gate / 1000"}, "out": "0 * voices + 2 * held(71) + 4 * held(127) + )" +
                fmt::format("held({})\"}}", key));
  const auto after = [&](const std::string& messages) {
    player.send(messages);
    return player.levelAfter(0.02);
  };
  CHECK(after("90 45 40, 90 48 40") == 0);
  CHECK(after("90 46 40") == 1);
  CHECK(after("B0 42 7F, 80 46 00, B0 40 7F, 90 47 40, 90 7F 40") == 7);
  CHECK(after("80 47 00") == 5);
  CHECK(after("B0 42 00") == 4);
}

TEST_CASE("The piano never runs out of voices in a real performance", "[bulk][corpus]") {
  const auto folder = corpusFolder("midi-performances");
  if (!folder) return;
  for (const auto& row : readTable(*folder / "expected.tsv")) {
    const Sequence sequence = readMidiFile(*folder / row.at("file"));
    Player player(dryPiano("halo=0"));
    player.engine.play(sequence);
    int most = 0;
    for (int step = 0; step < 20 * std::min(sequence.seconds, 60.0); ++step) {
      player.play(0.05);
      most = std::max(most, player.voices());
    }
    CAPTURE(row.at("file"), most);
    CHECK(most < 100);
  }
}

}  // namespace ringdown::test

// The factory patches that follow the tempo, play themselves or listen to the input.
#include <algorithm>
#include <numbers>
#include <set>

#include "instruments/bench.hpp"
#include "instruments/factory.hpp"

namespace ringdown::test {
namespace {

std::vector<std::shared_ptr<const Patch>> patchWith(const std::string& name, const std::vector<std::string>& settings,
                                                    std::optional<double> tempoBpm = {}) {
  Patch patch = *withSettings(*factoryPatch(name)[0], settings);
  if (tempoBpm) patch.tempoBpm = tempoBpm;
  return {std::make_shared<const Patch>(std::move(patch))};
}

/// The nearest key to the strongest partial between two keys.
int keyHeard(SampleView sound, int low, int high) {
  return static_cast<int>(std::lround(69 + cents(frequencyOf(sound, 48000, hzOfKey(low), hzOfKey(high)), 440) / 100));
}

}  // namespace

TEST_CASE("The patches that play themselves keep going, within full scale and with no fault") {
  CHECK(factoryNames(PatchKind::piece) == std::vector<std::string>{"acid", "drum_machine", "generative"});
  for (const std::string& name : factoryNames(PatchKind::piece)) {
    for (const char* wheel : {"B0 01 00", "B0 01 7F"}) {
      CAPTURE(name, wheel);
      Player player(factoryPatch(name));
      player.send(wheel);
      const Samples sound = player.play(8);
      CHECK(decibels(peak(sound)) < -3);
      CHECK(decibels(rms(between(sound, 4, 8))) == Approx(-26).margin(6));
      CHECK(player.engine.collect().empty());
    }
  }
}

TEST_CASE("The acid line plays its notes and rests at 128 beats a minute") {
  const Samples sound = Player(patchWith("acid", {"root=48", "resonance=0"})).play(2);
  const auto step = [&](int index) { return between(sound, index * 15.0 / 128 + 0.03, index * 15.0 / 128 + 0.075); };
  CHECK(keyHeard(step(0), 44, 64) == 48);
  CHECK(keyHeard(step(2), 44, 64) == 60);
  CHECK(keyHeard(step(8), 44, 64) == 58);
  CHECK(keyHeard(step(15), 44, 64) == 53);
  for (const int rest : {3, 6, 9, 13}) CHECK(decibels(rms(step(rest)) / rms(step(0))) < -30);
}

TEST_CASE("The arpeggio runs up and down over two octaves, and its echo is a dotted eighth") {
  const auto play = [](const char* echoes) {
    Player player(patchWith("arpeggio", {echoes, "space=0"}, 100));
    for (const int key : {67, 60}) player.noteOn(key);
    return player.play(1.1);
  };
  const Samples dry = play("echoes=0");
  std::vector<int> keys(7);
  for (int step = 0; step < 7; ++step) keys[step] = keyHeard(between(dry, 0.15 * step, 0.15 * step + 0.1), 55, 84);
  CHECK(keys == std::vector{60, 67, 72, 79, 72, 67, 60});
  const Samples wet = play("echoes=0.5");
  const auto firstEcho = std::mismatch(dry.begin(), dry.end(), wet.begin()).first - dry.begin();
  CHECK(static_cast<double>(firstEcho) / 48000 == Approx(0.45).margin(0.001));
}

TEST_CASE("The drum machine swings its second sixteenths, and its kick ducks the pad") {
  for (const double swing : {0.0, 0.4}) {
    const Samples sound = Player(patchWith("drum_machine", {fmt::format("swing={}", swing)}, 60)).play(0.5);
    double onset = 0.2;
    while (onset < 0.49 && decibels(clickLevel(between(sound, onset - 0.003, onset))) < -70) onset += 0.0005;
    CHECK(onset == Approx(0.25 * (1 + swing)).margin(0.003));
  }
  const auto padDb = [](const char* pump, double from) {
    Player player(patchWith("drum_machine", {pump}, 60));
    player.noteOn(81);
    return decibels(std::abs(partialAt(between(player.play(2), from, from + 0.05), 880)));
  };
  CHECK(padDb("pump=1", 1.01) - padDb("pump=3", 1.01) > 6);
  CHECK(padDb("pump=1", 1.9) - padDb("pump=3", 1.9) < 0.5);
}

TEST_CASE("The wind chimes keep to their scale, and the wheel adds more of them") {
  const auto notesHeard = [](const char* wheel) {
    Player player(patchWith("generative", {"space=0"}, 30));
    player.send(wheel);
    const Samples sound = player.play(16);
    std::vector<int> keys;
    for (int step = 1; step < 16; ++step) {
      // A chime is the partial that grows most across its tick.
      const auto growth = [&](int key) {
        return std::abs(partialAt(between(sound, step, step + 0.2), hzOfKey(key))) -
               std::abs(partialAt(between(sound, step - 0.2, step), hzOfKey(key)));
      };
      int struck = 62;
      for (int key = 63; key <= 84; ++key) struck = growth(key) > growth(struck) ? key : struck;
      if (growth(struck) > 0.008) keys.push_back(struck);
    }
    return keys;
  };
  const std::vector<int> busy = notesHeard("B0 01 7F");
  CHECK(busy.size() > notesHeard("B0 01 00").size() + 4);
  CHECK(std::set(busy.begin(), busy.end()).size() >= 5);
  for (const int key : busy) CHECK(std::set{0, 2, 4, 7, 9}.contains((key - 62) % 12));
}

TEST_CASE("The vocoder sings at the pitch of its key, as loudly as the input speaks") {
  const auto sung = [](float level) {
    Player player(patchWith("vocoder", {"space=0", "dry=0"}));
    player.noteOn(45);
    return player.play(0.7, scaled(whiteNoise(48000), level));
  };
  const Samples loud = sung(0.3F);
  CHECK(std::abs(std::remainder(frequencyOf(loud), 110)) < 1);
  CHECK(decibels(rms(loud) / rms(sung(0.03F))) == Approx(20).margin(0.1));
  CHECK(decibels(rms(loud)) == Approx(-26).margin(6));
  CHECK(peak(sung(0)) == 0);
}

TEST_CASE("The supersaw has seven saws, the flattest on the left and the sharpest on the right") {
  Player player(patchWith("supersaw", {"space=0", "detune=20"}));
  player.noteOn(81);
  const Sound sound = player.playStereo(1.5);
  for (int i = -3; i <= 3; ++i) {
    const double hz = 880 * std::exp2(20.0 * i / 1200);
    const double angle = std::atan2(std::abs(partialAt(sound.right, hz)), std::abs(partialAt(sound.left, hz)));
    CHECK(angle == Approx(std::numbers::pi * (i + 3) / 12).margin(0.01));
  }
}

TEST_CASE("fx_echo follows the tempo unless it is told not to") {
  const auto echoSeconds = [](const char* follow) {
    const Samples sound = Player(patchWith("fx_echo", {follow}, 90)).play(0.6, unitImpulse(1));
    return static_cast<double>(std::max_element(sound.begin() + 1, sound.end()) - sound.begin()) / 48000;
  };
  CHECK(echoSeconds("follow=1") == Approx(0.75 * 60 / 90).margin(0.001));
  CHECK(echoSeconds("follow=0") == Approx(0.375).margin(0.001));
}

TEST_CASE("The organ's cabinet gives its bass a rotor of its own") {
  const auto sidebands = [](const char* cabinet) {
    Player player(patchWith("organ", {cabinet, "space=0", "rotor=1", "sub=0", "quint=0", "upper=0"}));
    player.noteOn(45);
    player.play(4);
    const Samples sound = player.play(4);
    return decibels(std::abs(partialAt(sound, 110 + 5.7) / partialAt(sound, 110 + 6.7)));
  };
  CHECK(sidebands("cabinet=0") < -20);
  CHECK(sidebands("cabinet=1") > 20);
}

}  // namespace ringdown::test

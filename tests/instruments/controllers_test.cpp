// What the factory instruments do with pedals, the standard knobs and aftertouch.
#include <algorithm>
#include <functional>

#include "instruments/bench.hpp"
#include "instruments/factory.hpp"

namespace ringdown::test {
namespace {

constexpr std::array dampedInstruments{"electric_piano", "vibraphone", "guitar", "clavinet",  "sympathetic", "bells",
                                       "glass",          "gamelan",    "piano",  "wurlitzer", "nylon_guitar"};

/// With no reverb and no open strings, so that only the notes themselves are heard.
std::vector<std::shared_ptr<const Patch>> dryPatch(const std::string& name) {
  const auto patch = factoryPatch(name)[0];
  std::vector<std::string> settings;
  for (const std::string param : {"space", "halo"}) {
    if (patch->findParam(param)) settings.push_back(param + "=0");
  }
  return {withSettings(*patch, settings)};
}

std::string controllerAt(int controller, int value) { return fmt::format("B0 {:02X} {:02X}", controller, value); }

Samples noteAfter(const std::string& name, const std::string& messages) {
  Player player(dryPatch(name));
  player.send(messages);
  player.play(0.05);
  player.noteOn(48, 80);
  return player.play(0.5);
}

/// In dB, from `from` seconds after a release. The pedal goes down `lateSeconds` after that release.
double levelAfterRelease(const std::string& name, int pedal, double lateSeconds, double from) {
  Player player(dryPatch(name));
  player.noteOn(48);
  player.play(0.1);
  player.noteOff(48);
  player.play(lateSeconds);
  player.send(controllerAt(64, pedal));
  return decibels(rms(between(player.play(from + 0.1), from - lateSeconds, from - lateSeconds + 0.1)) + 1e-9);
}

}  // namespace

TEST_CASE("Half pedal damps by degrees, with no step at 64") {
  for (const char* name : dampedInstruments) {
    CAPTURE(name);
    const auto level = [&](int pedal) { return levelAfterRelease(name, pedal, 0, 0.3); };
    const std::array levels{level(0), level(32), level(63), level(64), level(96), level(127)};
    CAPTURE(levels);
    CHECK(std::adjacent_find(levels.begin(), levels.end(), std::greater_equal<>()) == levels.end());
    const double whole = levels[5] - levels[0];
    CHECK(whole > 1);
    CHECK(levels[3] - levels[2] < whole / 50);
    CHECK(levels[4] - levels[1] > whole / 5);
  }
}

TEST_CASE("A pedal that comes 30 ms late catches what still rings") {
  for (const char* name : dampedInstruments) {
    CAPTURE(name);
    const double inTime = levelAfterRelease(name, 127, 0, 0.6);
    const double never = levelAfterRelease(name, 0, 0, 0.6);
    const double late = levelAfterRelease(name, 127, 0.03, 0.6);
    CAPTURE(inTime, late, never);
    CHECK(late < inTime);
    CHECK(inTime - late < (inTime - never) / 5);
  }
}

TEST_CASE("The soft pedal makes a note softer and duller, by degrees") {
  std::vector<std::string> names(dampedInstruments.begin(), dampedInstruments.end());
  names.insert(names.end(), {"marimba", "music_box"});
  for (const std::string& name : names) {
    CAPTURE(name);
    const Samples up = noteAfter(name, controllerAt(67, 0));
    const Samples half = noteAfter(name, controllerAt(67, 64));
    const Samples down = noteAfter(name, controllerAt(67, 127));
    CHECK(decibels(rms(up) / rms(down)) == Approx(6).margin(3));
    CHECK(decibels(rms(up) / rms(half)) == Approx(decibels(rms(up) / rms(down)) / 2).margin(0.7));
    CHECK(brightnessDb(up) - brightnessDb(down) > 0.2);
  }
}

TEST_CASE("Breath swells and brightens a note, and at rest changes nothing") {
  for (const char* name : {"brass", "lead", "mpe", "choir"}) {
    CAPTURE(name);
    const Samples rest = noteAfter(name, controllerAt(2, 0));
    const Samples blown = noteAfter(name, controllerAt(2, 127));
    CHECK(rest == noteAfter(name, controllerAt(3, 0)));
    CHECK(decibels(rms(blown) / rms(rest)) > 3);
    CHECK(brightnessDb(blown) > brightnessDb(rest));
  }
}

TEST_CASE("CC74 brightens, and at 64 leaves the sound nearly as it is") {
  for (const char* name : {"bass", "choir", "pad", "strings", "brass", "lead", "vibraphone", "marimba", "bells",
                           "electric_piano", "guitar", "piano", "wurlitzer", "nylon_guitar"}) {
    CAPTURE(name);
    const auto brightness = [&](int value) { return brightnessDb(noteAfter(name, controllerAt(74, value))); };
    CHECK(brightness(127) - brightness(0) > 0.5);
    CHECK(brightness(64) == Approx(brightnessDb(noteAfter(name, controllerAt(3, 0)))).margin(0.2));
  }
}

TEST_CASE("CC71 raises a peak in the harmonics") {
  for (const char* name : {"bass", "brass", "lead", "pad", "mpe"}) {
    CAPTURE(name);
    const Samples flat = noteAfter(name, controllerAt(71, 0));
    const Samples peaked = noteAfter(name, controllerAt(71, 127));
    const auto gain = [&](int harmonic) {
      return decibels(std::abs(partialAt(peaked, harmonic * hzOfKey(48)) / partialAt(flat, harmonic * hzOfKey(48))));
    };
    double peakGain = 0;
    for (int harmonic = 2; harmonic < 30; ++harmonic) peakGain = std::max(peakGain, gain(harmonic));
    CHECK(peakGain - gain(1) > 6);
  }
}

TEST_CASE("CC91 sets the reverb of every instrument that has one") {
  for (const std::string& name : factoryNames(PatchKind::instrument)) {
    if (name == "bass") continue;
    CAPTURE(name);
    const Samples dry = noteAfter(name, controllerAt(3, 0));
    CHECK(noteAfter(name, controllerAt(91, 0)) == dry);
    CHECK(errorDb(noteAfter(name, controllerAt(91, 127)), dry) > -12);
  }
}

TEST_CASE("Aftertouch chokes a cymbal after its key is up, and only that cymbal") {
  const auto levelAfter = [](int key, int pressedKey) {
    Player player(dryPatch("drums"));
    player.noteOn(key);
    player.play(0.05);
    player.noteOff(key);
    player.play(0.05);
    player.send(fmt::format("A0 {:02X} 7F", pressedKey));
    return decibels(rms(between(player.play(0.2), 0.15, 0.2)) + 1e-9);
  };
  for (const int key : {46, 49, 51}) CHECK(levelAfter(key, 57) - levelAfter(key, key) > 40);
  CHECK(levelAfter(45, 45) == levelAfter(45, 57));
}

}  // namespace ringdown::test

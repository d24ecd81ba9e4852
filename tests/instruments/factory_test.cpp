#include "instruments/factory.hpp"

#include <algorithm>

#include "instruments/bench.hpp"
#include "patch/factory.hpp"

namespace ringdown::test {
namespace {

struct Touch {
  int velocity = 100;
  int wheel = 0;
  double sampleRate = 48000;
};

Sound heldNote(const std::string& name, int key, double seconds, const Touch& touch = {}) {
  Player player(factoryPatch(name, touch.sampleRate));
  player.send(fmt::format("B0 01 {:02X}", touch.wheel));
  player.noteOn(key, touch.velocity);
  return player.playStereo(seconds);
}

/// The greatest momentary loudness of ITU-R BS.1770, at 48 kHz, in LUFS.
double loudness(const Sound& sound) {
  const auto weighted = [](const Samples& side) {
    const std::vector<double> shelved =
        differenceEquation({1.53512485958697, -2.69169618940638, 1.19839281085285},
                           {1, -1.69065929318241, 0.73248077421585}, {side.begin(), side.end()});
    const std::vector<double> passed =
        differenceEquation({1, -2, 1}, {1, -1.99004745483398, 0.99007225036621}, shelved);
    return Samples(passed.begin(), passed.end());
  };
  const Samples left = weighted(sound.left);
  const Samples right = weighted(sound.right);
  double loudest = 0;
  for (std::size_t start = 0; start + 19200 <= left.size(); start += 4800) {
    loudest = std::max(
        loudest, std::hypot(rms(SampleView(left).subspan(start, 19200)), rms(SampleView(right).subspan(start, 19200))));
  }
  return decibels(loudest) - 0.691;
}

/// The time until all but a thousandth of the energy has been heard.
double fadingSeconds(const Samples& tail, double sampleRate) {
  double left = std::pow(rms(tail), 2) * static_cast<double>(tail.size());
  const double last = left / 1000;
  std::size_t frame = 0;
  for (; left > last; ++frame) left -= static_cast<double>(tail[frame]) * tail[frame];
  return static_cast<double>(frame) / sampleRate;
}

/// The centre of the power near `hz`. Unlike the highest point, it is well defined for a chorus or a vibrato.
double centreHz(const Samples& sound, double hz, double sampleRate) {
  double moment = 0;
  double total = 0;
  for (int step = -2; step <= 2; ++step) {
    const double power = std::norm(partialAt(sound, hz + 3 * step, sampleRate));
    moment += 3 * step * power;
    total += power;
  }
  return hz + moment / total;
}

/// What must not depend on the sample rate.
struct Character {
  double hz, levelDb, fadingSeconds;
};

void checkSameCharacter(const Character& found, const Character& reference) {
  CHECK(std::abs(cents(found.hz, reference.hz)) < 0.1);
  CHECK(found.levelDb == Approx(reference.levelDb).margin(0.5));
  CHECK(found.fadingSeconds == Approx(reference.fadingSeconds).epsilon(0.01));
}

}  // namespace

TEST_CASE("Every factory patch is described, has ranged params and loads without a warning") {
  CHECK(factoryNames(PatchKind::instrument).size() >= 16);
  CHECK(factoryNames(PatchKind::effect).size() >= 2);
  for (const std::string& name : factoryPatchNames()) {
    CAPTURE(name);
    const LoadResult loaded = loadPatch(name, 48000);
    CHECK(loaded.diagnostics.empty());
    const auto patch = loaded.orThrow();
    CHECK_FALSE(patch->description.empty());
    CHECK(patch->params.size() >= 3);
    for (const Param& param : patch->params) {
      CAPTURE(param.name);
      CHECK(std::isfinite(param.range.max - param.range.min));
      // A wheel rests at 0, so its first touch must not make the sound jump.
      if (param.controller == 1) CHECK(param.value == param.range.min);
    }
  }
}

TEST_CASE("Instruments are matched in loudness, and even from the lowest key to the highest") {
  for (const std::string& name : factoryNames(PatchKind::instrument)) {
    CAPTURE(name);
    double middle = 0;
    for (const int key : {48, 55, 60, 67, 72, 79, 84}) middle += loudness(heldNote(name, key, 0.9)) / 7;
    CHECK(middle == Approx(-24).margin(1.5));
    for (const int key : {21, 36, 96, 108}) {
      CAPTURE(key);
      CHECK(loudness(heldNote(name, key, 0.7)) - middle == Approx(-3).margin(9));
    }
  }
}

TEST_CASE("Every MIDI key at full force stays within full scale, and ends") {
  for (const std::string& name : factoryNames(PatchKind::instrument)) {
    CAPTURE(name);
    for (const int key : {0, 12, 116, 127}) {
      CAPTURE(key);
      CHECK(peak(heldNote(name, key, 0.2, {.velocity = 127, .wheel = 127}).left) < 1);
    }
    Player player(factoryPatch(name));
    for (int key = 0; key < 128; ++key) {
      player.noteOn(key, 127);
      player.play(0.005);
      player.noteOff(key);
    }
    player.noteOn(0, 127);
    player.noteOff(0);
    CHECK(player.playToTheEnd(25) < 25);
    CHECK(player.engine.collect().empty());
  }
}

TEST_CASE("A four-note chord peaks between -24 and -1 dBFS, has no dc, and ends") {
  for (const std::string& name : factoryNames(PatchKind::instrument)) {
    CAPTURE(name);
    Player player(factoryPatch(name));
    for (const int key : {60, 64, 67, 72}) player.noteOn(key);
    const Sound held = player.playStereo(1);
    const double peakDb = decibels(std::max(peak(held.left), peak(held.right)));
    CHECK(peakDb > -24);
    CHECK(peakDb < -1);
    CHECK(decibels(std::abs(partialAt(held.left, 0))) < -70);
    for (const int key : {60, 64, 67, 72}) player.noteOff(key);
    CHECK(player.playToTheEnd(12) < 12);
  }
}

TEST_CASE("Velocity makes an instrument louder and brighter, and the wheel changes its sound") {
  for (const std::string& name : factoryNames(PatchKind::instrument)) {
    CAPTURE(name);
    const Sound soft = heldNote(name, 60, 0.8, {.velocity = 30});
    const Sound hard = heldNote(name, 60, 0.8, {.velocity = 120});
    CHECK(loudness(hard) - loudness(soft) > 6);
    CHECK(brightnessDb(hard.left) - brightnessDb(soft.left) > 0.5);
    CHECK(errorDb(heldNote(name, 60, 0.8, {.velocity = 120, .wheel = 127}).left, hard.left) > -12);
  }
}

TEST_CASE("No param, at either end of its range, makes a bang or a fault") {
  for (const std::string& name : factoryPatchNames()) {
    const auto patch = factoryPatch(name);
    for (std::size_t index = 0; index < patch[0]->params.size(); ++index) {
      const Param& param = patch[0]->params[index];
      CAPTURE(name, param.name);
      Player player(patch);
      for (const double value : {param.range.max, param.range.min}) {
        player.engine.setKnob({0, index}, value);
        player.noteOn(48);
        CHECK(peak(player.play(0.25, scaled(sineWave(9600, 220), 0.1F))) < 0.9);
        player.noteOff(48);
      }
      CHECK(player.engine.collect().empty());
    }
  }
}

TEST_CASE("An instrument has the same pitch, level and decay at every sample rate", "[bulk]") {
  for (const std::string& name : factoryNames(PatchKind::instrument)) {
    for (const int key : name == "drums" ? std::vector{36, 38, 45, 46, 49, 60} : std::vector{45, 60, 81}) {
      double strongestHz = 0;
      const auto characterAt = [&](double rate) {
        Player player(factoryPatch(name, rate));
        player.noteOn(key);
        // 0.64 s is a whole number of blocks at each rate, so the key is released at the same instant.
        const Samples held = player.play(0.64 - 1e-9);
        player.noteOff(key);
        if (strongestHz == 0) strongestHz = frequencyOf(held, rate, 20, 20000);
        return Character{centreHz(held, strongestHz, rate), decibels(rms(held)), fadingSeconds(player.play(2), rate)};
      };
      const Character reference = characterAt(48000);
      for (const double rate : {44100, 96000}) {
        CAPTURE(name, key, rate);
        checkSameCharacter(characterAt(rate), reference);
      }
    }
  }
}

TEST_CASE("An effect keeps the input's level, rings on, answers the wheel and ends, alike at every rate") {
  for (const std::string& name : factoryNames(PatchKind::effect)) {
    CAPTURE(name);
    const auto characterAt = [&](double rate, const char* wheel = "B0 01 00") {
      Player player(factoryPatch(name, rate));
      player.send(wheel);
      const Samples during =
          player.play(0.64 - 1e-9, scaled(sineWave(static_cast<std::size_t>(0.64 * rate), 220, rate), 0.1F));
      const Samples tail = player.play(3);
      CHECK(player.playToTheEnd(60) < 60);
      return Character{frequencyOf(during, rate), decibels(rms(during)), fadingSeconds(tail, rate)};
    };
    const Character reference = characterAt(48000);
    CHECK(reference.levelDb == Approx(-23).margin(6));
    CHECK(reference.fadingSeconds > 0.5);
    for (const double rate : {44100, 96000}) checkSameCharacter(characterAt(rate), reference);
    const Character turned = characterAt(48000, "B0 01 7F");
    CHECK((std::abs(turned.levelDb - reference.levelDb) > 1 || turned.fadingSeconds > 1.2 * reference.fadingSeconds));
  }
}

}  // namespace ringdown::test

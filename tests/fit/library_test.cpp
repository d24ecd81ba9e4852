// Fits a made-up stiff string, whose every key and velocity is known, and plays the keys that the fit never heard.
#include <fmt/format.h>

#include <numbers>

#include "fit/hearing/likeness.hpp"
#include "patch/load/load.hpp"
#include "sound_file/sound_writer.hpp"
#include "support/catch.hpp"
#include "support/measure.hpp"
#include "support/playing.hpp"
#include "support/program.hpp"

namespace ringdown::test {
namespace {

constexpr double wireRate = 44100;
constexpr double knockHz = 95;
constexpr double beatHz = 2;

struct Wire {
  int key, velocity;

  double partialHz(int n) const {
    const double stretchCents = key - 60;
    return 440 * std::exp2((key - 69 + stretchCents / 100) / 12) * n *
           std::sqrt(1 + 0.0004 * std::exp2((key - 60) / 12.0) * n * n);
  }
  double decaySeconds(int n) const { return 3 * std::exp2((60 - key) / 18.0) / std::sqrt(n); }
  double levelDb(int n) const { return -(n - 1) * (9 - 6 * velocity / 127.0); }

  /// The second partial beats.
  Samples sound(double seconds = 1.3) const {
    Samples samples(static_cast<std::size_t>(seconds * wireRate));
    const auto add = [&](double hz, double decay, double db) {
      const std::complex<double> pole =
          std::exp(std::complex(-3 * std::numbers::ln10 / decay, 2 * std::numbers::pi * hz) / wireRate);
      std::complex<double> y = 0.15 * velocity / 127 * std::pow(10, db / 20);
      for (float& sample : samples) sample += static_cast<float>((y *= pole).imag());
    };
    for (int n = 1; n <= 6; ++n) add(partialHz(n), decaySeconds(n), levelDb(n));
    add(partialHz(2) + beatHz, decaySeconds(2), levelDb(2) - 4);
    add(knockHz, 0.25, -8);
    return samples;
  }
};

void writeSound(const std::filesystem::path& path, const Samples& samples) {
  SoundWriter writer(path, static_cast<int>(wireRate), 1);
  writer.write(samples);
  writer.finish();
}

struct FittedWire {
  Scratch scratch;
  Outcome outcome;

  /// Its names are an octave low and do not give the velocity, and the folder holds more than notes.
  FittedWire() {
    const std::filesystem::path folder = scratch / "a <b> wire";
    std::filesystem::create_directory(folder);
    for (const auto& [key, name] : {std::pair{54, "F#2"}, {60, "C3"}, {66, "F#3"}}) {
      writeSound(folder / fmt::format("{} one.wav", name), Wire{key, 95}.sound());
      writeSound(folder / fmt::format("{} two.wav", name), Wire{key, 32}.sound());
    }
    writeSound(folder / "A3 bowed.wav", sineWave(44100, 440, wireRate));
    writeSound(folder / "C3 rel.wav", whiteNoise(4410));
    std::ofstream(folder / "D3 torn.wav") << "RIFF";
    outcome = runRingdown({"fit", folder, "-o", scratch / "wire.json", "--plot", scratch / "wire.svg"});
  }

  Samples play(int key, int velocity, const std::string& before = "B0 03 00") const {
    Player player({loadPatch(scratch / "wire.json", wireRate).orThrow()});
    player.send(before);
    player.noteOn(key, velocity);
    return player.play(1.3);
  }
};

const FittedWire& fittedWire() {
  static const FittedWire wire;
  INFO(wire.outcome.err);
  REQUIRE(wire.outcome.status == 0);
  return wire;
}

double levelDbAt(const Samples& sound, double hz, double from) {
  return decibels(std::abs(partialAt(between(sound, from, from + 0.1, wireRate), hz, wireRate)));
}

double hzNear(const Samples& sound, double hz) { return frequencyOf(sound, wireRate, hz * 0.97, hz * 1.03); }

}  // namespace

TEST_CASE("A folder's keys come from names and sound together, and what is no note is named and left out") {
  const Outcome& outcome = fittedWire().outcome;
  CHECK_THAT(outcome.err, mentions("12 semitones higher") && mentions("release noises: C3 rel.wav") &&
                              mentions("A3 bowed.wav is left out") && mentions("D3 torn.wav is left out"));
  CHECK_THAT(outcome.out, mentions("6 notes on 3 keys") && mentions("60  C4          32    0."));
  CHECK_THAT(contentsOf(fittedWire().scratch / "wire.svg"),
             mentions("a &#60;b&#62; wire") && mentions("F#4 at velocity 95"));
}

TEST_CASE("A fitted library has the right partials, on keys and at velocities that it never heard too") {
  const Wire wire{GENERATE(54, 57, 60, 62, 63, 66), GENERATE(32, 64, 95)};
  CAPTURE(wire.key, wire.velocity);
  const Samples sound = fittedWire().play(wire.key, wire.velocity);
  const double firstDb = levelDbAt(sound, wire.partialHz(1), 0.05) + 6 / wire.decaySeconds(1);
  for (const int n : {1, 3, 5}) {
    CAPTURE(n);
    const double hz = wire.partialHz(n);
    CHECK(cents(hzNear(sound, hz), hz) == Approx(0).margin(0.5));
    CHECK(levelDbAt(sound, hz, 0.05) + 6 / wire.decaySeconds(n) - firstDb == Approx(wire.levelDb(n)).margin(1));
    CHECK(60 * 0.4 / (levelDbAt(sound, hz, 0.05) - levelDbAt(sound, hz, 0.45)) ==
          Approx(wire.decaySeconds(n)).epsilon(0.08));
  }
  CHECK(distanceDb(wire.sound(), sound) < (wire.key % 6 == 0 ? 0.5 : 1.5));
}

TEST_CASE("Between its keys a fitted library keeps its beats, and does not transpose its knock") {
  const Wire wire{63, 95};
  const Samples sound = fittedWire().play(wire.key, wire.velocity);
  const auto beatDb = [&](double at) {
    return levelDbAt(sound, wire.partialHz(2), at - 0.05) + 60 * at / wire.decaySeconds(2);
  };
  CHECK(beatDb(1 / beatHz) - beatDb(0.5 / beatHz) > 6);
  CHECK(frequencyOf(between(sound, 0, 0.2, wireRate), wireRate, 50, 150) == Approx(knockHz).margin(1));
}

TEST_CASE("A fitted library follows bend and Scala tunings, and grows louder with velocity") {
  const FittedWire& wire = fittedWire();
  const double hz = Wire{62, 64}.partialHz(1);
  CHECK(cents(hzNear(wire.play(64, 64, "E0 00 00"), hz), hz) == Approx(0).margin(2.5));
  std::ofstream(wire.scratch / "wide.scl") << "Whole tones\n1\n200.0\n";
  std::ofstream(wire.scratch / "tuned.json")
      << R"({"tuning": {"scl": "wide.scl"},)" << contentsOf(wire.scratch / "wire.json").substr(1);
  Player tuned({loadPatch(wire.scratch / "tuned.json", wireRate).orThrow()});
  tuned.noteOn(61, 64);
  CHECK(cents(hzNear(tuned.play(1), hz), hz) == Approx(0).margin(0.5));
  double softer = 0;
  for (int velocity = 1; velocity <= 127; velocity += 9) {
    const double level = rms(wire.play(63, velocity));
    CHECK(std::exchange(softer, level) < level);
  }
}

TEST_CASE("An SFZ file finds its recordings whatever their case, and is tuned as it says") {
  const Scratch scratch;
  std::filesystem::create_directory(scratch / "Samples");
  writeSound(scratch / "Samples/Low.wav", Wire{60, 100}.sound(0.6));
  std::ofstream(scratch / "a.SFZ")
      << "<region> sample=samples\\LOW.wav key=60 tune=-20 <region> sample=gone.wav key=62";
  const Outcome outcome = runRingdown({"fit", scratch / "a.SFZ", "-o", scratch / "a.json"});
  CHECK_THAT(outcome.err, mentions("gone.wav is left out: there is no such file"));
  Player player({loadPatch(scratch / "a.json", wireRate).orThrow()});
  player.noteOn(60);
  const double hz = Wire{60, 100}.partialHz(1);
  CHECK(cents(hzNear(player.play(0.6), hz), hz) == Approx(-20).margin(0.5));
  CHECK(runRingdown({"fit", scratch / "a.SFZ", "-o", scratch / "Samples/Low.wav"}).status == 2);
  CHECK(runRingdown({"fit", scratch / "a.SFZ", "-o", scratch / "b.json", "--key", "60"}).status == 2);
}

TEST_CASE("A library with no note is an error, and nothing is written") {
  const Scratch scratch;
  writeSound(scratch / "hiss.wav", whiteNoise(22050));
  const Outcome outcome = runRingdown({"fit", scratch / ".", "-o", scratch / "a.json"});
  CHECK(outcome.status == 1);
  CHECK_THAT(outcome.err, mentions("hiss.wav is left out") && mentions("nothing to fit"));
  CHECK_FALSE(std::filesystem::exists(scratch / "a.json"));
}

TEST_CASE("The distance between notes ignores gain and lead-in, and grows with their difference") {
  const Samples note = Wire{60, 95}.sound();
  Samples later(500);
  for (const float sample : note) later.push_back(sample / 8);
  CHECK(distanceDb(note, later) < 0.01);
  const double near = distanceDb(note, Wire{60, 80}.sound());
  CHECK(near > 0.5);
  CHECK(distanceDb(note, Wire{60, 32}.sound()) > 3 * near);
}

}  // namespace ringdown::test

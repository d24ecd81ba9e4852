// The library's compressor, equalizer, vocoder and rotating speaker.
#include <numbers>

#include "instruments/bench.hpp"

namespace ringdown::test {
namespace {

/// The frequency of the slow rise and fall in a tone's level.
double tremoloHz(SampleView sound) {
  Samples levels;
  for (std::size_t at = 0; at + 480 <= sound.size(); at += 480)
    levels.push_back(static_cast<float>(rms(sound.subspan(at, 480))));
  const auto average = static_cast<float>(mean(levels));
  for (float& level : levels) level -= average;
  return frequencyOf(levels, 100, 0.3, 20);
}

}  // namespace

TEST_CASE("The compressor leaves quiet sound alone, and follows its ratio above the knee") {
  const auto outputDb = [](double inputDb, const std::string& keys) {
    Player player(effectPatch(R"("type": "compressor", "threshold_db": -20, "ratio": 4)" + keys));
    return decibels(player.filter(Samples(24000, static_cast<float>(std::pow(10, inputDb / 20)))).back());
  };
  CHECK(outputDb(-24, "") == Approx(-24).margin(0.001));
  CHECK(outputDb(-20, "") == Approx(-20 - 0.75 * 6 / 8).margin(0.01));
  CHECK(outputDb(-12, "") == Approx(-18).margin(0.01));
  CHECK(outputDb(0, R"(, "makeup_db": 5)") == Approx(-10).margin(0.01));
  CHECK(outputDb(-20, R"(, "knee_db": 0)") == Approx(-20).margin(0.01));
  CHECK(outputDb(-40, R"(, "side_chain": 1)") == Approx(-55).margin(0.01));
}

TEST_CASE("Each band of the eq has its gain where it says, and none at rest") {
  const auto gainDb = [](const std::string& keys, double hz) {
    return decibels(std::abs(responseAt(Player(effectPatch(R"("type": "eq")" + keys)).filter(unitImpulse(8192)), hz)));
  };
  for (const double hz : {30, 1000, 15000}) CHECK(gainDb("", hz) == Approx(0).margin(0.001));
  CHECK(gainDb(R"(, "low_db": 6)", 20) == Approx(6).margin(0.01));
  CHECK(gainDb(R"(, "low_db": 6, "low_freq": 300)", 300) == Approx(3).margin(0.01));
  CHECK(gainDb(R"(, "mid_db": -9, "mid_freq": 700)", 700) == Approx(-9).margin(0.01));
  CHECK(gainDb(R"(, "high_db": 4)", 4000) == Approx(2).margin(0.01));
}

TEST_CASE("The vocoder passes its carrier only near the modulator's frequencies, evenly from band to band") {
  const auto vocoded = [](double modulatorHz, const char* keys = "") {
    Player player(fmt::format(
        R"({{"nodes": {{"buzz": {{"type": "saw", "freq": 50}}, "v": {{"type": "vocoder", "in": "buzz"{}}}}}, "out": "v"}})",
        keys));
    const Samples sound = player.filter(scaled(sineWave(24000, modulatorHz), 0.1F));
    return Samples(sound.begin() + 9600, sound.end());
  };
  const double middle = rms(vocoded(1000));
  for (const double hz : {300, 450, 700, 1000, 1150, 2500, 5000}) {
    CAPTURE(hz);
    const Samples sound = vocoded(hz);
    CHECK(std::abs(cents(frequencyOf(sound), hz)) < 400);
    CHECK(decibels(rms(sound) / middle) == Approx(0).margin(3));
    CHECK(decibels(std::abs(partialAt(sound, 3 * hz) / partialAt(sound, hz))) < -25);
  }
  CHECK(std::abs(cents(frequencyOf(vocoded(1000, R"(, "shift": 2)")), 2000)) < 400);
  CHECK(peak(vocoded(0)) == 0);
}

TEST_CASE("The rotary's horn and drum turn at their own speeds, and the horn's Doppler shift is that of its radius") {
  const auto heard = [](double hz, int speed) {
    Player player(effectPatch(fmt::format(R"("type": "rotary", "speed": {})", speed), "n.left"));
    const Samples sound = player.filter(sineWave(9 * 48000, hz));
    return Samples(sound.begin() + 4 * 48000, sound.end());
  };
  CHECK(tremoloHz(heard(4000, 0)) == Approx(0.8).margin(0.03));
  CHECK(tremoloHz(heard(100, 1)) == Approx(5.7).margin(0.03));
  const Samples fast = heard(4000, 1);
  CHECK(tremoloHz(fast) == Approx(6.7).margin(0.03));
  double highest = 0;
  for (std::size_t at = 0; at < 9600; at += 120)
    highest = std::max(highest, frequencyOf(SampleView(fast).subspan(at, 256)));
  CHECK(highest / 4000 - 1 == Approx(2 * std::numbers::pi * 6.7 * 0.0004).epsilon(0.05));
}

TEST_CASE("A rotary with no depth is flat through its crossover") {
  const Samples response = Player(effectPatch(R"("type": "rotary", "depth": 0)")).filter(unitImpulse(4096));
  for (const double hz : {100, 600, 800, 1100, 8000})
    CHECK(decibels(std::abs(responseAt(response, hz))) == Approx(0).margin(0.01));
}

}  // namespace ringdown::test

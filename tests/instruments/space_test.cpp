#include <algorithm>
#include <numbers>
#include <numeric>

#include "instruments/bench.hpp"

namespace ringdown::test {
namespace {

/// The wet impulse response, through `filterKeys`.
Sound roomResponse(const std::string& roomKeys, double seconds, double sampleRate = 48000,
                   const std::string& filterKeys = R"("type": "gain")") {
  Player player(R"({"nodes": {"f": {"in": "input", )" + filterKeys +
                    R"(}, "n": {"type": "reverb", "in": "f", "mix": 1, )" + roomKeys +
                    R"(}}, "out": ["n.left", "n.right"]})",
                sampleRate);
  return player.playStereo(seconds, unitImpulse(1));
}

std::string octaveAt(int hz) {
  return fmt::format(R"("type": "series", "nodes": [{0}, {0}, {0}])",
                     fmt::format(R"({{"type": "bandpass", "freq": {}, "q": 1.4}})", hz));
}

/// T30: twice the time that the energy still to come takes to fall from -5 to -35 dB.
double reverberationTime(const Samples& response, double sampleRate = 48000) {
  const double total = std::pow(rms(response), 2) * static_cast<double>(response.size());
  const auto frameAt = [&](double share) {
    double left = total;
    std::size_t frame = 0;
    for (; left > total * share; ++frame) left -= static_cast<double>(response[frame]) * response[frame];
    return static_cast<double>(frame);
  };
  return 2 * (frameAt(std::pow(10, -3.5)) - frameAt(std::pow(10, -0.5))) / sampleRate;
}

double correlation(SampleView a, SampleView b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0) / (static_cast<double>(a.size()) * rms(a) * rms(b));
}

}  // namespace

TEST_CASE("The reverb decays as set, at 1 kHz and over the whole band") {
  double worstBand = 0;
  double worstWhole = 0;
  for (const double rate : sampleRates) {
    for (const double decay : {0.4, 1.0, 2.5, 8.0}) {
      CAPTURE(rate, decay);
      const std::string keys = fmt::format(R"("decay": {})", decay);
      const double band = reverberationTime(roomResponse(keys, decay + 0.1, rate, octaveAt(1000)).left, rate) / decay;
      const double whole = reverberationTime(roomResponse(keys, decay + 0.1, rate).right, rate) / decay;
      CHECK(band == Approx(1).margin(0.07));
      CHECK(whole == Approx(1).margin(0.1));
      worstBand = std::max(worstBand, std::abs(band - 1));
      worstWhole = std::max(worstWhole, std::abs(whole - 1));
    }
  }
  SUCCEED("worst: " << 100 * worstBand << "% at 1 kHz, " << 100 * worstWhole << "% over the whole band");
}

TEST_CASE("Damping shortens the reverb's treble, and size changes no decay") {
  const auto decayAt = [](int hz, const char* keys) {
    return reverberationTime(roomResponse(std::string(R"("decay": 2, )") + keys, 2, 48000, octaveAt(hz)).left);
  };
  CHECK(decayAt(8000, R"("damping": 0)") == Approx(2).epsilon(0.05));
  CHECK(decayAt(8000, R"("damping": 1)") < 0.9);
  for (const char* keys : {R"("damping": 1)", R"("size": 0.1)", R"("size": 3)"}) {
    CHECK(decayAt(1000, keys) == Approx(2).epsilon(0.1));
  }
}

TEST_CASE("The reverb's tail is as dense as noise, wide, and as loud as its input") {
  for (const double decay : {0.5, 2.0, 6.0}) {
    CAPTURE(decay);
    const Sound tail = roomResponse(fmt::format(R"("decay": {}, "damping": 0)", decay), decay);
    // Abel and Huang's echo density: the share of samples beyond one deviation, against that of Gaussian noise.
    for (const double from : {0.1, 0.15, 0.3}) {
      const SampleView window = between(tail.left, from, from + 0.02);
      const double deviation = rms(window);
      const auto beyond = std::count_if(window.begin(), window.end(), [&](float x) { return std::abs(x) > deviation; });
      CHECK(static_cast<double>(beyond) / 960 / std::erfc(1 / std::numbers::sqrt2) > 0.85);
    }
    CHECK(std::abs(correlation(tail.left, tail.right)) < 0.15);
    const Sound band = roomResponse(fmt::format(R"("decay": {})", decay), decay, 48000, octaveAt(1000));
    const Samples dry = Player(effectPatch(octaveAt(1000))).filter(unitImpulse(band.left.size()));
    CHECK(decibels(rms(band.left) / rms(dry)) == Approx(0).margin(1.5));
    CHECK(decibels(rms(band.right) / rms(dry)) == Approx(0).margin(1.5));
  }
}

TEST_CASE("The reverb has the same modes at every rate") {
  const Samples reference = roomResponse(R"("decay": 1.5)", 2).left;
  for (const double rate : {44100.0, 96000.0}) {
    const Samples other = roomResponse(R"("decay": 1.5)", 2, rate).left;
    for (int key = 36; key <= 90; key += 6) {
      CAPTURE(rate, key);
      CHECK(std::abs(responseAt(other, hzOfKey(key), rate) - responseAt(reference, hzOfKey(key))) < 0.03);
    }
  }
}

TEST_CASE("Pre-delay moves the reverberation later, and a mix of 0 is the input itself") {
  const Samples early = roomResponse(R"("predelay": 0)", 0.2).left;
  const Samples late = roomResponse(R"("predelay": 0.05)", 0.25).left;
  CHECK(errorDb(between(late, 0.05, 0.25), early) < -100);
  const Samples input = whiteNoise(4800);
  CHECK(Player(effectPatch(R"("type": "reverb", "mix": 0)", "n.right")).filter(input) == input);
}

TEST_CASE("Echoes alternate sides at the set time and feedback") {
  Player player(R"({"nodes": {"n": {"type": "echo", "in": "input", "time": 0.1, "feedback": 0.5, "level": 0.8}},
                    "out": ["n.left", "n.right"]})");
  const Sound sound = player.playStereo(0.45, unitImpulse(1));
  const auto area = [](const Samples& side, int echo) {
    return 960 * mean(between(side, 0.1 * echo - 0.01, 0.1 * echo + 0.01));
  };
  for (int echo = 1; echo <= 4; ++echo) {
    CHECK(area(echo % 2 == 1 ? sound.left : sound.right, echo) == Approx(1.6 * std::pow(0.5, echo)).epsilon(0.002));
    CHECK(area(echo % 2 == 1 ? sound.right : sound.left, echo) == Approx(0).margin(1e-6));
  }
}

TEST_CASE("The chorus detunes its sides in opposite ways") {
  Player player(R"({"nodes": {"n": {"type": "chorus", "in": "input", "rate": 0.1, "depth": 1, "mix": 1}},
                    "out": ["n.left", "n.right"]})");
  const Sound sound = player.playStereo(0.2, sineWave(9600, 1000));
  const double shiftHz = 1000 * 0.004 * 2 * std::numbers::pi * 0.1;
  CHECK(frequencyOf(between(sound.left, 0.05, 0.2)) == Approx(1000 - shiftHz).margin(0.03));
  CHECK(frequencyOf(between(sound.right, 0.05, 0.2)) == Approx(1000 + shiftHz).margin(0.03));
}

TEST_CASE("The phaser has a notch at its centre") {
  const Samples response =
      Player(effectPatch(R"("type": "phaser", "freq": 900, "depth": 0)")).filter(unitImpulse(4800));
  CHECK(std::abs(responseAt(response, 900)) < 1e-3);
  CHECK(std::abs(responseAt(response, 900 * std::sqrt(3))) == Approx(1).margin(0.01));
}

TEST_CASE("The vowel filter peaks at a tenor's formants") {
  const double formants[5][3] = {
      {350, 600, 2700}, {400, 800, 2600}, {650, 1080, 2650}, {400, 1700, 2600}, {290, 1870, 2800}};
  for (int vowel = 0; vowel < 5; ++vowel) {
    const Samples response =
        Player(effectPatch(fmt::format(R"("type": "vowel", "vowel": {})", vowel))).filter(unitImpulse(4800));
    for (const double hz : formants[vowel]) {
      CAPTURE(vowel, hz);
      CHECK(std::abs(responseAt(response, hz)) > 1.05 * std::abs(responseAt(response, hz * 0.95)));
      CHECK(std::abs(responseAt(response, hz)) > 1.05 * std::abs(responseAt(response, hz * 1.05)));
    }
  }
}

TEST_CASE("Open strings ring on after a note in tune, and hardly after one between the keys") {
  const auto ringing = [](double hz) {
    Player player(effectPatch(R"("type": "sympathy")"));
    return rms(between(player.play(1, sineWave(24000, hz)), 0.6, 1));
  };
  CHECK(decibels(ringing(220) / ringing(226.4)) > 15);
}

TEST_CASE("A strip blocks dc and obeys volume, expression and pan") {
  Player player(R"({"voice": {"out": ["n.left", "n.right"], "nodes": {
      "tone": {"type": "sine", "freq": 1000}, "n": {"type": "strip", "in": "tone + 1"}}}})");
  player.noteOn(60);
  CHECK(peak(between(player.play(0.4), 0.3, 0.4)) == Approx(std::sqrt(0.5)).epsilon(0.005));
  player.send("B0 07 40, B0 0B 60, B0 0A 00");
  const Sound sound = player.playStereo(0.05);
  CHECK(peak(between(sound.left, 0.03, 0.05)) == Approx(std::pow(64.0 / 127 * 96 / 127, 2)).epsilon(0.005));
  CHECK(sound.right.back() == Approx(0).margin(1e-6));
}

TEST_CASE("A reverb does not bang when its decay is turned up") {
  Player player(fmt::format(R"({{"params": {{"decay": 0.1}}, "out": "n.left", "nodes": {{"hiss": {{"type": "noise"}},
      "n": {{"type": "reverb", "in": "hiss", "mix": 1, "decay": "decay", "size": {}}}}}}})",
                            GENERATE(1, 3)));
  const double before = peak(player.play(1));
  player.engine.setKnob({0, 0}, 5);
  CHECK(decibels(peak(player.play(1)) / before) < 6);
}

}  // namespace ringdown::test

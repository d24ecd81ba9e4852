#include <numbers>

#include "instruments/bench.hpp"

namespace ringdown::test {

TEST_CASE("The ladder sings at its cutoff, on every key and at every rate") {
  double worstCents = 0;
  for (const double rate : sampleRates) {
    for (int key = 33; key <= 117; key += 7) {
      CAPTURE(rate, key);
      const double hz = hzOfKey(key);
      const std::string keys = R"("type": "ladder", "in": "hit", "freq": "note.freq", "resonance": 1)";
      const Samples sound = playKey(struckVoice(keys), key, 150 / hz, rate);
      const SampleView settled = between(sound, 100 / hz, 150 / hz, rate);
      const double error = std::abs(cents(frequencyOf(settled, rate), hz));
      CHECK(error < 0.5);
      CHECK(peak(settled) == Approx(0.8).margin(0.1));
      worstCents = std::max(worstCents, error);
    }
  }
  SUCCEED("worst: " << worstCents << " cents");
}

TEST_CASE("For small signals the ladder is the analogue one, through the bilinear transform") {
  for (const double resonance : {0.0, 0.45, 0.85}) {
    const std::string keys = fmt::format(R"("type": "ladder", "freq": 1000, "resonance": {})", resonance);
    const Samples response = Player(effectPatch(keys)).filter(scaled(unitImpulse(9600), 1e-3F));
    for (const double hz : {100, 700, 1000, 2000, 6000}) {
      CAPTURE(resonance, hz);
      const std::complex s(0.0, std::tan(std::numbers::pi * hz / 48000) / std::tan(std::numbers::pi / 48));
      const double feedback = 4 * resonance / 0.9;
      const std::complex expected = (1 + feedback / 2) / (std::pow(1.0 + s, 4) + feedback);
      CHECK(std::abs(1e3 * responseAt(response, hz) / expected - 1.0) < 1e-3);
    }
  }
}

TEST_CASE("Drive has the harmonics of its curve") {
  constexpr int points = 4800;
  for (const double bias : {0.0, 0.6}) {
    const auto curve = [](double u) { return u / std::sqrt(1 + u * u); };
    Samples exact = sineWave(points, 200);
    for (float& sample : exact) sample = static_cast<float>(curve(3 * sample + bias) - curve(bias));
    const Samples sound =
        Player(effectPatch(fmt::format(R"("type": "drive", "gain": 3, "bias": {})", bias))).filter(sineWave(9600, 200));
    for (int harmonic = 0; harmonic <= 9; ++harmonic) {
      CAPTURE(bias, harmonic);
      CHECK(std::abs(partialAt(between(sound, 0.1, 0.2), 200.0 * harmonic)) ==
            Approx(std::abs(partialAt(exact, 200.0 * harmonic))).margin(1e-4));
    }
  }
}

TEST_CASE("A quiet sound passes through drive with its treble") {
  const Samples response = Player(effectPatch(R"("type": "drive")")).filter(scaled(unitImpulse(4800), 1e-3F));
  for (const double hz : {20, 1000, 10000, 20000}) {
    CHECK(decibels(1e3 * std::abs(responseAt(response, hz))) == Approx(0).margin(0.5));
  }
}

TEST_CASE("Drive aliases far less than its bare curve") {
  struct Case {
    double hz, gain, mostDb;
  };
  for (const Case& test : {Case{1009, 10, -100}, {5003, 4, -90}, {5003, 10, -60}, {1009, 100, -60}}) {
    const Samples tone = sineWave(20480, test.hz);
    const auto aliasDb = [&](const std::string& patch) {
      const Samples sound = Player(patch).filter(tone);
      return loudestSpurDb(SampleView(sound).last(16384), test.hz, static_cast<int>(24000 / test.hz));
    };
    const double driven = aliasDb(effectPatch(fmt::format(R"("type": "drive", "gain": {})", test.gain)));
    const double bare =
        aliasDb(effectPatch(fmt::format(R"("type": "gain", "gain": {})", test.gain), "n / sqrt(1 + n * n)"));
    CAPTURE(test.hz, test.gain, driven, bare);
    CHECK(driven < test.mostDb);
    CHECK(driven < bare - 30);
  }
}

TEST_CASE("Slew moves at its two speeds and arrives exactly") {
  Player player(effectPatch(R"("type": "slew", "rise": 0.1, "fall": 0.4)"));
  const Samples sound = player.play(0.5, Samples(9600, 0.5F));
  CHECK(sound[1199] == Approx(0.25));
  CHECK(sound[2500] == 0.5F);
  CHECK(sound[9599 + 4800] == Approx(0.25));
  CHECK(sound.back() == 0);
}

TEST_CASE("A slow slew in a voice does not stall") {
  const Samples sound =
      playKey(struckVoice(R"("type": "slew", "in": "note.age < 0.01", "rise": 0, "fall": 2000)"), 60, 1.01);
  CHECK(1 - sound[48479] == Approx(1 / 2000.0).epsilon(0.001));
}

TEST_CASE("Sample and hold keeps what its input was at each rising edge") {
  const Samples input = whiteNoise(960);
  Player player(R"({"nodes": {"clock": {"type": "impulse", "freq": 480},
                              "n": {"type": "sample_hold", "in": "input", "trigger": "clock"}}, "out": "n"})");
  Samples expected;
  for (std::size_t frame = 0; frame < input.size(); ++frame) expected.push_back(input[frame / 100 * 100]);
  CHECK(player.filter(input) == expected);
}

TEST_CASE("The dc blocker removes an offset and leaves the bass") {
  for (const double rate : sampleRates) {
    const std::string patch = effectPatch(R"("type": "dc_blocker")");
    const auto frames = static_cast<std::size_t>(rate * 0.6);
    CHECK(std::abs(Player(patch, rate).filter(Samples(frames, 1)).back()) < 1e-7);
    const Samples response = Player(patch, rate).filter(unitImpulse(frames));
    for (const double hz : {5, 20, 1000}) {
      CHECK(std::abs(responseAt(response, hz, rate)) == Approx(hz / std::hypot(hz, 5)).epsilon(1e-4));
    }
  }
}

TEST_CASE("Pink noise is the same node's white noise tilted by 3 dB per octave about 1 kHz") {
  double worstDb = 0;
  for (const double rate : sampleRates) {
    const auto noise = [&](const char* color) {
      return Player(fmt::format(R"({{"nodes": {{"n": {{"type": "noise", "color": "{}"}}}}, "out": "n"}})", color), rate)
          .play(3);
    };
    const std::vector<double> white = spectrumOf(noise("white"));
    const std::vector<double> pink = spectrumOf(noise("pink"));
    const double hzPerBin = rate / 2 / static_cast<double>(white.size());
    for (double low = 20; low < 18000; low *= 1.5) {
      double expected = 0;
      double found = 0;
      for (auto bin = static_cast<std::size_t>(low / hzPerBin); bin * hzPerBin < std::min(low * 1.5, 20000.0); ++bin) {
        expected += white[bin] * white[bin] * 1000 / (bin * hzPerBin);
        found += pink[bin] * pink[bin];
      }
      const double errorDb = std::abs(10 * std::log10(found / expected));
      CAPTURE(rate, low);
      CHECK(errorDb < 0.4);
      worstDb = std::max(worstDb, errorDb);
    }
  }
  SUCCEED("worst: " << worstDb << " dB");
}

}  // namespace ringdown::test

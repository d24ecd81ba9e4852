#include <numbers>
#include <numeric>

#include "instruments/bench.hpp"
#include "nodes/physical/parts/mode_table.hpp"
#include "patch/load/load.hpp"

namespace ringdown::test {

TEST_CASE("A mallet's samples sum to its strength, and then it is exactly zero") {
  for (const double rate : sampleRates) {
    for (const double hardness : {0.0, 0.5, 1.0}) {
      CAPTURE(rate, hardness);
      const std::string keys = fmt::format(R"("type": "mallet", "strength": 0.7, "hardness": {})", hardness);
      const Samples pulse = playKey(struckVoice(keys), 60, 0.06, rate);
      CHECK(std::accumulate(pulse.begin(), pulse.end(), 0.0) == Approx(0.7).epsilon(1e-5));
      CHECK(peak(between(pulse, 0.035, 0.06, rate)) == 0);
    }
  }
}

TEST_CASE("Strikes that overlap lose nothing") {
  Samples triggers(4800);
  triggers[0] = triggers[7] = triggers[100] = 1;
  Player player(R"({"nodes": {"n": {"type": "mallet", "trigger": "input", "hardness": 0.1}}, "out": "n"})");
  const Samples pulses = player.filter(triggers);
  CHECK(std::accumulate(pulses.begin(), pulses.end(), 0.0) == Approx(3).epsilon(1e-5));
}

TEST_CASE("A mallet has the spectrum of three real poles, at every rate") {
  for (const double rate : sampleRates) {
    for (const double hardness : {0.2, 0.6, 1.0}) {
      const Samples pulse =
          playKey(struckVoice(fmt::format(R"("type": "mallet", "hardness": {})", hardness)), 60, 0.04, rate);
      const double cornerHz = 125 * std::pow(64, hardness);
      for (double hz = 50; hz < 8000; hz *= 1.5) {
        CAPTURE(rate, hardness, hz);
        CHECK(decibels(std::abs(responseAt(pulse, hz, rate))) ==
              Approx(-30 * std::log10(1 + std::pow(hz / cornerHz, 2))).margin(0.35));
      }
    }
  }
}

TEST_CASE("A string is in tune and decays as set, on every key and at every rate") {
  double worstCents = 0;
  double worstDecay = 0;
  for (const double rate : sampleRates) {
    for (int key = 21; key <= 108; key += 3) {
      CAPTURE(rate, key);
      const double hz = hzOfKey(key);
      const double window = std::max(0.1, 24 / hz);
      const Samples sound =
          playKey(struckVoice(R"("type": "string", "in": "hit / 100", "decay": 4)"), key, 2 * window + 0.11, rate);
      const double error = cents(frequencyOf(between(sound, 0.1, 0.1 + window, rate), rate, hz * 0.9, hz * 1.1), hz);
      const double decay = partialDecay(sound, hz, 0.1, window, rate);
      CHECK(std::abs(error) < 0.05);
      CHECK(decay == Approx(4).epsilon(0.005));
      worstCents = std::max(worstCents, std::abs(error));
      worstDecay = std::max(worstDecay, std::abs(decay / 4 - 1));
    }
  }
  SUCCEED("worst: " << worstCents << " cents, " << 100 * worstDecay << "% of the decay");
}

TEST_CASE("A dull, damped string is still in tune") {
  for (const int key : {45, 69, 93, 117}) {
    CAPTURE(key);
    const double hz = hzOfKey(key);
    const std::string keys = R"("type": "string", "in": "hit / 100", "decay": "300 / note.freq", "tone": 100)";
    const Samples sound = playKey(struckVoice(keys), key, 100 / hz);
    CHECK(std::abs(cents(frequencyOf(between(sound, 10 / hz, 100 / hz), 48000, hz * 0.9, hz * 1.1), hz)) < 0.5);
  }
}

TEST_CASE("A string's harmonics start level, die as `tone` says, and carry no dc") {
  const Samples sound =
      playKey(struckVoice(R"("type": "string", "in": "hit / 100", "freq": 200, "decay": 8, "tone": 1000)"), 60, 1);
  for (const int harmonic : {1, 3, 5, 10}) {
    CAPTURE(harmonic);
    const double hz = 200.0 * harmonic;
    const double expected = 8 * (1 + 0.2 * 0.2) / (1 + hz * hz / 1e6);
    CHECK(partialDecay(sound, hz, 0.05, 0.2) == Approx(expected).epsilon(0.03));
    const double levelDb = decibels(100 * std::abs(partialAt(between(sound, 0.05, 0.15), hz)));
    CHECK(levelDb == Approx(-60 * 0.1 / expected).margin(0.2));
  }
  CHECK(std::abs(partialAt(between(sound, 0.2, 1), 0)) < 1e-6);
}

TEST_CASE("A ringing string bends to its new pitch without a click") {
  Player player(R"({"voice": {"out": "n", "nodes": {"pick": {"type": "mallet", "hardness": 0.2},
                              "n": {"type": "string", "in": "pick", "decay": 10}}}})");
  player.noteOn(57);
  const Samples before = player.play(0.3);
  player.send("E0 00 00");
  const Samples after = player.play(0.6);
  CHECK(std::abs(cents(frequencyOf(between(after, 0.1, 0.6), 48000, 150, 250), hzOfKey(55))) < 0.1);
  CHECK(decibels(rms(between(after, 0.02, 0.07)) / rms(between(before, 0.25, 0.3))) == Approx(0).margin(1.5));
  CHECK(decibels(clickLevel(after) / peak(after)) < -50);
}

TEST_CASE("A normalised string passes its fundamental at unity and little between harmonics") {
  const std::string patch = effectPatch(R"("type": "string", "freq": 330, "decay": 0.4, "normalize": "peak")");
  const auto gainDb = [&](double hz) {
    const Samples sound = Player(patch).filter(sineWave(48000, hz));
    return decibels(std::abs(partialAt(between(sound, 0.7, 1), hz)));
  };
  CHECK(gainDb(330) == Approx(0).margin(0.1));
  CHECK(gainDb(495) < -30);
}

TEST_CASE("A string or a room that is used again holds nothing of the last note") {
  for (const char* keys : {R"("type": "string", "decay": 20)", R"("type": "reverb", "decay": 20, "mix": 1)"}) {
    CAPTURE(keys);
    const std::string patch = struckVoice(std::string(R"("in": "hit / 100", )") + keys);
    Player player(patch);
    player.noteOn(45);
    player.play(0.4);
    player.send("B0 78 00");
    player.play(0.2);
    REQUIRE(player.voices() == 0);
    player.noteOn(33);
    CHECK(player.play(0.3) == playKey(patch, 33, 0.3));
  }
}

TEST_CASE("Each material rings at its published ratios") {
  constexpr double golden = std::numbers::phi;
  const std::pair<const char*, std::vector<double>> materials[] = {
      {"string", {1, 2, 3, 4, 5}},
      {"bar", {1, 2.757, 5.404, 8.933, 13.344}},
      {"marimba", {1, 3.99, 10.65}},
      {"vibraphone", {1, 3.984, 10.668, 17.979}},
      {"bell", {0.497, 1, 1.194, 1.5, 1.992, 2.588, 2.986, 3.296, 4.129, 5.381, 6.721}},
      {"membrane", {1, 1.593, 2.136, 2.295, 2.653, 2.917, 3.155, 3.5}},
      {"plate", {1, (4 + golden) / (1 + golden), (1 + 4 * golden) / (1 + golden), 4}},
      {"glass", {1, 2.32, 4.25, 6.63, 9.38}},
  };
  for (const auto& material : materials) {
    const std::string keys = fmt::format(R"("type": "modes", "in": "hit", "material": "{}", "count": {}, "decay": 20)",
                                         material.first, material.second.size());
    const Samples sound = playKey(struckVoice(keys), 69, 0.7);
    INFO(keys);
    for (const double ratio : material.second) {
      CHECK(frequencyOf(sound, 48000, 440 * ratio * 0.97, 440 * ratio * 1.03) / 440 == Approx(ratio).margin(0.001));
    }
    CHECK(partialDecay(sound, 440, 0, 0.34) == Approx(20).epsilon(0.01));
    CHECK(partialDecay(sound, 440 * material.second.back(), 0, 0.34) < 15);
  }
}

TEST_CASE("Every material has as many modes as are asked for, in rising order") {
  for (const char* material : {"string", "bar", "marimba", "vibraphone", "bell", "membrane", "plate", "glass"}) {
    for (const int count : {1, 2, 7, 100, 512}) {
      CAPTURE(material, count);
      const auto patch = patchFrom(
          effectPatch(fmt::format(R"("type": "modes", "freq": 100, "material": "{}", "count": {})", material, count)));
      const auto& table = patch->graph.nodes.at(0).setup.config.as<ModeTable>();
      REQUIRE(table.count == count);
      const auto end = table.exact.begin() + count;
      CHECK(table.exact[0] > 0);
      CHECK(std::adjacent_find(table.exact.begin(), end, std::greater_equal<>()) == end);
    }
  }
}

TEST_CASE("A drumhead struck in the middle sounds only its circular modes") {
  const Samples sound = playKey(
      struckVoice(R"("type": "modes", "in": "hit", "material": "membrane", "decay": 10, "position": 0.5)"), 69, 0.5);
  const auto levelDb = [&](double ratio) { return decibels(std::abs(partialAt(sound, 440 * ratio))); };
  CHECK(levelDb(2.295) > -25);
  for (const double ratio : {1.593, 2.136, 2.653, 2.917}) CHECK(levelDb(ratio) < -80);
}

TEST_CASE("A list of modes cannot be mixed with a material") {
  const std::string list = R"("type": "modes", "freq": 100, "modes": [{"ratio": 1, "decay": 1}], )";
  CHECK_THROWS_WITH(patchFrom(effectPatch(list + R"("material": "bell")")), mentions("material"));
  CHECK_THROWS_WITH(patchFrom(effectPatch(R"("type": "modes", "freq": 100)")), mentions("material"));
}

TEST_CASE("A tom does not cut off the hi-hat between whose keys it lies") {
  const auto struckWith = [](const std::string& messages) {
    Player player({loadFactoryPatch("drums", 48000).orThrow()});
    player.send(messages);
    return clickLevel(player.play(0.1));
  };
  CHECK(struckWith("99 2A 64, 99 2D 01") == Approx(struckWith("99 2A 64")).epsilon(0.1));
}

}  // namespace ringdown::test

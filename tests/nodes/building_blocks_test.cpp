// counter, follower and fold.
#include "common.hpp"

using namespace ringdown::test;

TEST_CASE("a counter is 0 at the first edge, wraps at its steps, and starts over on a reset") {
  // 1 is a trigger, -1 a reset, and 2 is both.
  const Samples edges{0, 1, 1, 0, 1, 0, 1, 0, 1, 0, 1, 0, -1, 0, 1, 0, 1, 0, 2, 0, 1};
  Bench bench(
      GENERATE(Where::top, Where::voice),
      R"json("n": {"type": "counter", "trigger": "input", "steps": 3, "reset": "(input < 0) + (input > 1)"})json", "n");
  CHECK(bench.filter(edges) == Samples{0, 0, 0, 0, 1, 1, 2, 2, 0, 0, 1, 1, 0, 0, 0, 0, 1, 1, 0, 0, 1});
}

TEST_CASE("a follower rises and falls with its time constants") {
  const Where where = GENERATE(Where::top, Where::voice);
  const Samples rise = through(where, R"("type": "follower", "attack": 0.01, "release": 1)", Samples(2400, -0.5F));
  CHECK(errorDb(rise, tabulate(2400, [](double n) { return -0.5 * std::expm1(-(n + 1) / 480); })) < -110);
  const Samples fall = impulseResponse(where, R"("type": "follower", "attack": 0, "release": 0.05)");
  CHECK(errorDb(fall, tabulate(fall.size(), [](double n) { return std::exp(-n / 2400); })) < -110);
}

TEST_CASE("a follower reads a steady tone's amplitude, even with a slow attack") {
  const Samples level =
      through(GENERATE(Where::top, Where::voice), R"("type": "follower", "attack": 0.05)", sineWave(24000, 1000));
  CHECK(level.back() == Approx(1).epsilon(0.005));
}

TEST_CASE("a folded sine has the harmonics that Bessel's functions give") {
  const double gain = GENERATE(0.01, 1.0, 5.0);
  const Samples sound = through(GENERATE(Where::top, Where::voice), fmt::format(R"("type": "fold", "gain": {})", gain),
                                sineWave(9600, 100));
  for (int harmonic = 1; harmonic <= 13; ++harmonic) {
    const double expected = harmonic % 2 == 0 ? 0 : 2 * std::abs(jn(harmonic, halfTurn / 2 * gain));
    CAPTURE(gain, harmonic);
    CHECK(std::abs(partialAt(between(sound, 0.1, 0.2), 100 * harmonic)) == Approx(expected).margin(2e-4 * gain));
  }
}

TEST_CASE("a folder's aliases are as low as a drive's") {
  const Where where = GENERATE(Where::top, Where::voice);
  const double gain = GENERATE(4.0, 10.0);
  const auto worstAliasDb = [&](const char* type) {
    double worst = -200;
    for (const double hz : {443.0, 1277.0, 2111.0, 4211.0}) {
      const Samples sound = through(where, fmt::format(R"("type": "{}", "gain": {})", type, gain), sineWave(9600, hz));
      const SampleView steady = between(sound, 0.02, 0.2);
      // Against full scale, as folding can cancel the fundamental.
      worst = std::max(worst, loudestSpurDb(steady, hz, 1000) + decibels(std::abs(partialAt(steady, hz))));
    }
    return worst;
  };
  const double fold = worstAliasDb("fold");
  const double drive = worstAliasDb("drive");
  CAPTURE(gain);
  CHECK(fold < std::max(drive, -95.0));
  CHECK(fold < -85);
}

#include "common.hpp"

using namespace ringdown::test;

namespace {

/// Straight lines through (frame, level), flat after the last. Frame 0 of the sound is one step along.
std::vector<double> linesThrough(const std::vector<std::pair<double, double>>& points, std::size_t frames) {
  return tabulate(frames, [&](double n) {
    for (std::size_t i = 1; i < points.size(); ++i) {
      const auto [start, from] = points[i - 1];
      const auto [end, to] = points[i];
      if (n + 1 <= end) return from + (to - from) * (n + 1 - start) / (end - start);
    }
    return points.back().second;
  });
}

/// Its gate is open for the first frames.
Samples gated(Where where, const std::string& keys, std::size_t openFrames, std::size_t frames) {
  Samples gate(openFrames, 1);
  gate.resize(frames);
  return Bench(where, R"("n": {"type": "envelope", "gate": "input", )" + keys + "}", "n").filter(gate);
}

std::string voiceWith(const std::string& keys) {
  return R"({"params": {"depth": {"value": 0.5, "min": 0, "max": 1, "cc": 20}},
             "voice": {"nodes": {"e": {"type": "envelope", )" +
         keys + R"(}}, "out": "e"}})";
}

}  // namespace

TEST_CASE("an envelope draws its lines, holds its sustain level, and releases from where it is") {
  const Where where = GENERATE(Where::top, Where::voice);
  const std::string shape = R"("levels": [1, 0.5, -0.25, 0], "times": [0.01, 0.02, 0.005, 0.01])";
  const std::string held = shape + R"(, "sustain": 1)";
  CHECK(errorDb(gated(where, held, 2000, 3000),
                linesThrough({{0, 0}, {480, 1}, {1440, 0.5}, {2000, 0.5}, {2240, -0.25}, {2720, 0}}, 3000)) < -110);
  CHECK(errorDb(gated(where, held, 120, 1000), linesThrough({{0, 0}, {120, 0.25}, {360, -0.25}, {840, 0}}, 1000)) <
        -110);
  CHECK(errorDb(gated(where, shape, 1, 3000),
                linesThrough({{0, 0}, {480, 1}, {1440, 0.5}, {1680, -0.25}, {2160, 0}}, 3000)) < -110);
}

TEST_CASE("an envelope's curve is an exponential that ends on time") {
  const double curve = GENERATE(4.0, -3.0);
  const Samples sound = gated(GENERATE(Where::top, Where::voice),
                              fmt::format(R"("levels": [2], "times": [0.01], "curve": {})", curve), 600, 600);
  const auto exponential = [&](double n) {
    return 2 * std::expm1(-curve * std::min(1.0, (n + 1) / 480)) / std::expm1(-curve);
  };
  CHECK(errorDb(sound, tabulate(600, exponential)) < -110);
}

TEST_CASE("a looping envelope keeps time between samples, and leaves its loop on release") {
  // Each turn is 20.6 frames, so 1000 turns end at frame 20600.
  const Samples sound =
      gated(GENERATE(Where::top, Where::voice),
            R"("levels": [1, 0.5, 0], "times": ["10.3 / 48000", "10.3 / 48000", 0.01], "sustain": 1, "loop": 1)", 20600,
            21200);
  CHECK(std::count(sound.begin(), sound.end(), 1.0F) == 1000);
  CHECK(sound[20599] == 0.5F);
  CHECK(sound[20839] == Approx(0.25));
  CHECK(sound.back() == 0);
}

TEST_CASE("a retriggered envelope starts from its present level") {
  Samples trigger(700);
  trigger[240] = 1;
  Bench bench(GENERATE(Where::top, Where::voice),
              R"("n": {"type": "envelope", "gate": 1, "trigger": "input", "levels": [1, 0], "times": [0.0025, 0.005]})",
              "n");
  CHECK(errorDb(bench.filter(trigger), linesThrough({{0, 0}, {120, 1}, {240, 0.5}, {360, 1}, {600, 0}}, 700)) < -110);
}

TEST_CASE("an envelope's lists follow each note and the knobs") {
  Player player(voiceWith(R"("levels": ["depth * note.velocity", 0], "times": ["note.key / 1000", 1], "sustain": 0)"));
  player.noteOn(40, 127);
  player.noteOn(80, 127);
  CHECK(player.levelAfter(0.02) == Approx(0.5 * (0.5 + 0.25)));
  CHECK(player.levelAfter(0.1) == Approx(1));
  player.send("B0 14 7F");
  CHECK(player.levelAfter(0.2) == Approx(2));
}

TEST_CASE("a voice lives through an envelope's silent stages, and ends after the last") {
  Player player(voiceWith(R"("levels": [0, 0, 1, 0], "times": [0.01, 0.5, 0.1, 0.1], "sustain": 0)"));
  player.noteOn(60);
  player.play(1);
  player.noteOff(60);
  CHECK(player.levelAfter(0.6) == Approx(1));
  CHECK(player.playToTheEnd(2) < 0.3);
}

TEST_CASE("editing an envelope's stages under a held note does not click") {
  Player player(voiceWith(R"("levels": [1, 0.2, 0.8, 0], "times": [0.01, 0.01, 0.01, 0.1], "sustain": 2)"));
  player.noteOn(60);
  Samples sound = player.play(0.1);
  REQUIRE(player.edit(voiceWith(R"("levels": [0.4, 0], "times": [0.01, 0.1], "sustain": 0)")));
  const Samples after = player.play(0.2);
  sound.insert(sound.end(), after.begin(), after.end());
  CHECK(clickLevel(between(sound, 0.05, 0.3)) < 1e-3);
}

TEST_CASE("an envelope's lists must fit together") {
  const auto [keys, complaint] = GENERATE(table<const char*, const char*>({
      {R"("curve": 1)", "needs \"levels\" and \"times\""},
      {R"("levels": [1, 0], "times": [1])", "one entry for each of the 2"},
      {R"("levels": [1, 0], "times": [1, 1], "sustain": 2)", "at most 1"},
      {R"("levels": [1], "times": ["1 - 2"])", "times"},
      {R"("levels": ["dept"], "times": [1])", "depth"},
  }));
  CHECK_THROWS_WITH(patchFrom(voiceWith(keys)), mentions(complaint));
}

// Each section against its difference equation in double precision.
#include "common.hpp"

using namespace ringdown::test;

namespace {

struct Equation {
  std::vector<double> b;
  std::vector<double> a;
};

double errorOnNoise(Where where, const std::string& keys, const Equation& equation, std::size_t frames = 48000) {
  const Samples noise = whiteNoise(frames);
  return errorDb(through(where, keys, noise), differenceEquation(equation.b, equation.a, {noise.begin(), noise.end()}));
}

/// The Audio EQ Cookbook's coefficients.
Equation cookbook(const std::string& type, double hz, double q, double gainDb) {
  const double c = std::cos(angleOf(hz));
  const double alpha = std::sin(angleOf(hz)) / (2 * q);
  const double g = std::pow(10, gainDb / 40);
  const double s = 2 * std::sqrt(g) * alpha;
  Equation e{{}, {1 + alpha, -2 * c, 1 - alpha}};
  if (type == "lowpass") e.b = {(1 - c) / 2, 1 - c, (1 - c) / 2};
  if (type == "highpass") e.b = {(1 + c) / 2, -1 - c, (1 + c) / 2};
  if (type == "bandpass") e.b = {alpha, 0, -alpha};
  if (type == "notch") e.b = {1, -2 * c, 1};
  if (type == "allpass") e.b = {1 - alpha, -2 * c, 1 + alpha};
  if (type == "peak") e = {{1 + alpha * g, -2 * c, 1 - alpha * g}, {1 + alpha / g, -2 * c, 1 - alpha / g}};
  if (type.ends_with("shelf")) {
    const double side = type == "low_shelf" ? 1 : -1;
    const double x = side * c;
    e = {{g * (g + 1 - (g - 1) * x + s), side * 2 * g * (g - 1 - (g + 1) * x), g * (g + 1 - (g - 1) * x - s)},
         {g + 1 + (g - 1) * x + s, side * -2 * (g - 1 + (g + 1) * x), g + 1 + (g - 1) * x - s}};
  }
  const double scale = e.a[0];
  for (auto* side : {&e.b, &e.a}) {
    for (double& value : *side) value /= scale;
  }
  return e;
}

}  // namespace

TEST_CASE("every elementary section is within -90 dB of its difference equation, also at 20 Hz and R = 0.9999") {
  const Where where = GENERATE(Where::top, Where::voice);
  const double hz = GENERATE(20.0, 1234.567, 9555.5, 12000.3, 15000.1, 23980.0);
  const double radius = GENERATE(0.5, 0.9999);
  CAPTURE(where, hz, radius);
  const double re = radius * std::cos(angleOf(hz));
  const double im = radius * std::sin(angleOf(hz));
  const std::vector<double> pair{1, -2 * re, radius * radius};
  const double decay = -3 / (rate * std::log10(radius));
  const std::vector<std::pair<std::string, Equation>> sections{
      {fmt::format(R"("type": "one_zero", "b0": 0.3, "b1": {})", -re), {{0.3, -re}, {1}}},
      {fmt::format(R"("type": "one_pole", "b0": 0.3, "a1": {})", -re), {{0.3}, {1, -re}}},
      {fmt::format(R"("type": "two_zero", "freq": {}, "radius": {})", hz, radius), {pair, {1}}},
      {fmt::format(R"("type": "two_zero", "b1": {}, "b2": {})", pair[1], pair[2]), {pair, {1}}},
      {fmt::format(R"("type": "two_pole", "freq": {}, "decay": {})", hz, decay), {{1}, pair}},
      {fmt::format(R"("type": "two_pole", "a1": {}, "a2": {})", pair[1], pair[2]), {{1}, pair}},
      {fmt::format(R"("type": "biquad", "gain": 2, "b1": 0.2, "b2": -0.7, "a1": {}, "a2": {})", pair[1], pair[2]),
       {{2, 0.4, -1.4}, pair}},
      {fmt::format(R"("type": "biquad", "zero_freq": {0}, "pole_freq": {0}, "pole_radius": {1})", hz, radius),
       {{1, -2 * re / radius, 1}, pair}},
      {fmt::format(R"("type": "resonator", "freq": {}, "radius": {})", hz, radius), {{1, -re}, pair}},
      {fmt::format(R"("type": "modes", "modes": [{{"freq": {}, "decay": {}}}])", hz, decay), {{1, -re}, pair}},
      {fmt::format(R"("type": "modes", "freq": {}, "modes": [{{"ratio": 2, "decay": {}, "phase": 1}}])", hz / 2, decay),
       {{std::cos(1), -re * std::cos(1) - im * std::sin(1)}, pair}},
  };
  for (const auto& [keys, equation] : sections) {
    CAPTURE(keys);
    CHECK(errorOnNoise(where, keys, equation, radius > 0.9 ? 32000 : 1000) < -90);
  }
}

TEST_CASE("lowpass to high_shelf are within -90 dB of the cookbook, also at 20 Hz") {
  const Where where = GENERATE(Where::top, Where::voice);
  const std::string type =
      GENERATE("lowpass", "highpass", "bandpass", "notch", "allpass", "peak", "low_shelf", "high_shelf");
  const auto [hz, q] = GENERATE(table<double, double>({{20, 0.7071}, {20, 13}, {1000, 30}, {19000, 0.3}}));
  const bool hasGain = type == "peak" || type.ends_with("shelf");
  const auto keys =
      fmt::format(R"("type": "{}", "freq": {}, "q": {}{})", type, hz, q, hasGain ? R"(, "gain_db": -9)" : "");
  CAPTURE(where, keys);
  CHECK(errorOnNoise(where, keys, cookbook(type, hz, q, -9), 16000) < -90);
}

TEST_CASE("a knob reaches a section in double precision") {
  const Samples noise = whiteNoise(32000);
  Player player(
      R"({"params": {"r": 0.9999, "f": 9000.1}, "nodes": {"n": {"type": "two_pole", "in": "input", "freq": "f", "radius": "r"}}, "out": "n"})");
  const auto expected = differenceEquation({1}, {1, -2 * 0.9999 * std::cos(angleOf(9000.1)), 0.9999 * 0.9999},
                                           {noise.begin(), noise.end()});
  CHECK(errorDb(player.filter(noise), expected) < -120);
}

TEST_CASE("a pipelined chain of any length equals its sections one after another, with no latency") {
  const int length = GENERATE(3, 8, 13, 20, 70);
  const bool onlyBiquads = GENERATE(false, true);
  const Samples noise = whiteNoise(2000);
  std::vector<double> expected(noise.begin(), noise.end());
  std::string nodes;
  for (int i = 0; i < length; ++i) {
    const double hz = 40 + 250 * i;
    const int kind = onlyBiquads ? 1 : i % 4;
    Equation e = cookbook("peak", hz, 2, i % 2 == 0 ? 4 : -4);
    if (kind == 0) nodes += fmt::format(R"({{"type": "peak", "freq": {}, "q": 2, "gain_db": 4}},)", hz);
    if (kind == 1)
      nodes += fmt::format(R"({{"type": "biquad", "b0": {}, "b1": {}, "b2": {}, "a1": {}, "a2": {}}},)", e.b[0], e.b[1],
                           e.b[2], e.a[1], e.a[2]);
    if (kind == 2) nodes += R"({"type": "one_pole", "a1": -0.25},)", e = {{1}, {1, -0.25}};
    if (kind == 3) nodes += R"({"type": "two_zero", "b1": -0.3, "b2": 0.1},)", e = {{1, -0.3, 0.1}, {1}};
    expected = differenceEquation(e.b, e.a, expected);
  }
  for (const ringdown::InstructionSet set : ringdown::supportedInstructionSets()) {
    Player player(effectPatch(R"("type": "series", "nodes": [)" + nodes + "]"), rate, set);
    // Events cut blocks into pieces shorter than the pipeline.
    ringdown::Sequence cuts;
    for (const int frame : {1, 3, 40, 95}) cuts.messages.push_back({frame / rate, messagesFrom("B0 01 00")[0]});
    player.engine.play(cuts);
    CHECK(errorDb(player.filter(noise), expected) < -120);
  }
}

TEST_CASE("a 60 s decay is right to 0.5%, held or under vibrato") {
  const Where where = GENERATE(Where::top, Where::voice);
  const char* node = GENERATE(R"("type": "resonator", "decay": 60)", R"("type": "two_pole", "decay": 60)",
                              R"("type": "modes", "modes": [{"ratio": 1, "decay": 60}])");
  const char* freq = GENERATE("110", "5000.5", "440 + 12 * lfo");
  CAPTURE(where, node, freq);
  Bench bench(
      where,
      fmt::format(R"("lfo": {{"type": "sine", "freq": 5}}, "n": {{"in": "input", "freq": "{}", {}}})", freq, node),
      "n");
  const Samples sound = bench.play(2.4, unitImpulse(1));
  CHECK(decaySeconds(between(sound, 0, 0.4), between(sound, 2, 2.4), 2) == Approx(60).epsilon(0.005));
}

TEST_CASE("modes follow a moving frequency as resonators do, whether it glides or swings at audio rate") {
  const Where where = GENERATE(Where::top, Where::voice);
  const auto [speed, depth, limitDb] =
      GENERATE(table<double, double, double>({{5, 10, -70}, {1, 200, -70}, {900, 300, -70}}));
  Bench bench(where,
              fmt::format(R"json("lfo": {{"type": "sine", "freq": {0}}},
      "m": {{"type": "modes", "in": "input", "freq": "500 + {1} * lfo", "modes": [{{"ratio": 1, "decay": 1}}, {{"ratio": 7.3, "decay": 2, "gain": 0.5, "phase": 2}}, {{"freq": 90, "decay": 1}}]}},
      "r": {{"type": "parallel", "in": "input", "nodes": [{{"type": "resonator", "freq": "500 + {1} * lfo", "decay": 1}},
        {{"type": "resonator", "freq": "7.3 * (500 + {1} * lfo)", "decay": 2, "gain": 0.5, "phase": 2}}, {{"type": "resonator", "freq": 90, "decay": 1}}]}})json",
                          speed, depth),
              R"(["m", "r"])");
  const Sound sound = bench.playStereo(0.2, unitImpulse(1));
  CAPTURE(where, speed);
  CHECK(errorDb(sound.left, sound.right) < limitDb);
}

TEST_CASE("modes follow a damping that moves along with their frequency") {
  Bench bench(GENERATE(Where::top, Where::voice), R"json("lfo": {"type": "sine", "freq": 4},
      "m": {"type": "modes", "in": "input", "freq": "900 + 50 * lfo", "damping": "10 + 9 * lfo", "modes": [{"ratio": 3, "decay": 2}]},
      "r": {"type": "resonator", "in": "input", "freq": "3 * (900 + 50 * lfo)", "decay": "2 / (10 + 9 * lfo)"})json",
              R"(["m", "r"])");
  const Sound sound = bench.playStereo(0.2, whiteNoise(9600));
  CHECK(errorDb(sound.left, sound.right) < -70);
}

TEST_CASE("damping divides every decay, brightness tilts the gains and a strike in the middle misses the even modes") {
  const Where where = GENERATE(Where::top, Where::voice);
  const auto strike = [&](const char* keys) {
    return impulseResponse(
        where,
        fmt::format(
            R"("type": "modes", "freq": 500, {}, "modes": [{{"ratio": 1, "decay": 2}}, {{"ratio": 2, "decay": 2}}, {{"ratio": 4, "decay": 2}}])",
            keys));
  };
  const auto against = [](const Samples& sound, double hz) {
    return std::abs(partialAt(sound, hz) / partialAt(sound, 500));
  };
  const Samples damped = strike(R"("damping": 4)");
  CHECK(decaySeconds(between(damped, 0, 0.05), between(damped, 0.1, 0.15), 0.1) == Approx(0.5).epsilon(0.001));
  CHECK(against(strike(R"("brightness": -1)"), 2000) == Approx(0.25).epsilon(0.001));
  CHECK(against(strike(R"("position": 0.5)"), 1000) < 1e-5);
  CHECK(against(strike(R"("position": 0.5)"), 2000) == Approx(1.0 / 3).epsilon(0.001));
}

TEST_CASE("a delay of whole samples is exact, and a fractional one is within -80 dB at 500 Hz") {
  const Where where = GENERATE(Where::top, Where::voice);
  const Samples noise = whiteNoise(3000);
  for (const int frames : {0, 1, 2, 31, 480}) {
    Samples expected(std::max(frames, 1));
    expected.insert(expected.end(), noise.begin(), noise.end() - static_cast<int>(expected.size()));
    CHECK(errorDb(through(where, fmt::format(R"("type": "delay", "time": "{} / sample_rate")", frames), noise),
                  expected) < -200);
  }
  const Samples late = through(where, R"("type": "delay", "time": "100.37 / sample_rate")", sineWave(3000, 500));
  CHECK(errorDb(SampleView(late).subspan(200),
                tabulate(2800, [](double n) { return std::sin(angleOf(500) * (n + 200 - 100.37)); })) < -80);
}

TEST_CASE("a loop is exact to the sample at every delay length") {
  const Where where = GENERATE(Where::top, Where::voice);
  const int frames = GENERATE(1, 2, 3, 17, 32, 33, 100);
  const Samples noise = whiteNoise(2000);
  const std::string keys =
      frames == 1 ? R"("type": "unit_delay")" : fmt::format(R"("type": "delay", "time": "{} / sample_rate")", frames);
  Bench bench(where,
              R"("back": {"in": "tone", )" + keys +
                  R"(}, "tone": {"type": "one_zero", "in": "input + 0.9 * back", "b0": 0.5, "b1": 0.5})",
              "tone");
  std::vector<double> a(frames + 2);
  a[0] = 1;
  a[frames] = a[frames + 1] = -0.45;
  CHECK(errorDb(bench.filter(noise), differenceEquation({0.5, 0.5}, a, {noise.begin(), noise.end()})) < -120);
}

TEST_CASE("pan keeps the power and reaches each side exactly") {
  const double position = GENERATE(-1.0, -0.3, 0.0, 1.0);
  const Sound sound =
      Bench(GENERATE(Where::top, Where::voice),
            fmt::format(R"("n": {{"type": "pan", "in": 1, "position": {}}})", position), R"(["n.left", "n.right"])")
          .playStereo(0.001);
  CHECK(sound.left[5] == Approx(std::cos((position + 1) * halfTurn / 4)).margin(3e-7));
  CHECK(sound.right[5] == Approx(std::sin((position + 1) * halfTurn / 4)).margin(3e-7));
}

TEST_CASE("two equal filters in series, which share their coefficients, equal the two run apart") {
  const std::string type = GENERATE("lowpass", "notch");
  const std::string keys =
      fmt::format(R"("type": "{}", "freq": "{}", "q": 3)", type, GENERATE("700", "700 + 500 * lfo"));
  // Reading `a` a second time keeps the pair apart.
  const auto render = [&](const char* out) {
    return Bench(Where::voice,
                 R"("lfo": {"type": "sine", "freq": 50}, "a": {"in": "input", )" + keys + R"(}, "b": {"in": "a", )" +
                     keys + "}",
                 out)
        .filter(whiteNoise(2000));
  };
  CHECK(errorDb(render("b"), render("b + 1e-20 * a")) < -120);
}

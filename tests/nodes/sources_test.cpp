// Oscillators, noise, impulses and envelopes.
#include "common.hpp"

using namespace ringdown::test;

namespace {

constexpr double spectrumSeconds = 0.75;

/// A stretch of at least 32768 frames, after the start has passed.
Samples steadyTone(Where where, const std::string& nodes, double sampleRate = rate) {
  Bench bench(where, nodes, "n", sampleRate);
  bench.play(0.01);
  return bench.play(spectrumSeconds * std::max(1.0, sampleRate / rate));
}

/// The ideal waveform from its rising zero crossing.
double idealWave(const std::string& type, double turns) {
  const auto wrapped = [](double x) { return x - std::floor(x + 0.5); };
  if (type == "sine") return std::sin(2 * halfTurn * turns);
  if (type == "saw") return 2 * wrapped(turns);
  return type == "pulse" ? (wrapped(turns) >= 0 ? 1 : -1) : 1 - 4 * std::abs(wrapped(turns - 0.25));
}

}  // namespace

TEST_CASE("after 10 minutes a sine is within 0.01 cent and 0.01 dB, with spurs under -120 dB") {
  // The first is the plain recursion; the second's frequency counts as moving, so it runs on its angle.
  const char* freq = GENERATE("997.13", "997.13 + 1e-20 * input");
  Bench bench(Where::voice, fmt::format(R"("n": {{"type": "sine", "freq": "{}"}})", freq), "n");
  CHECK(bench.playToTheEnd(600) > 600);
  const Samples late = bench.play(spectrumSeconds);
  CHECK(std::abs(cents(frequencyOf(late), 997.13)) < 0.01);
  CHECK(std::abs(decibels(std::abs(partialAt(late, 997.13)))) < 0.01);
  CHECK(loudestSpurDb(late, 997.13, 1, rate, rate / 2) < -120);
}

TEST_CASE("a sine follows its formula under phase modulation and feedback") {
  const Where where = GENERATE(Where::top, Where::voice);
  const double feedback = GENERATE(0.0, 0.63);
  Bench bench(
      where,
      fmt::format(
          R"("m": {{"type": "sine", "freq": 310}}, "n": {{"type": "sine", "freq": -440, "phase": "3 * m", "feedback": {}}})",
          feedback),
      "n");
  std::array<double, 2> last{};
  const auto expected = tabulate(9600, [&](double n) {
    last = {std::sin(-angleOf(440) * n + 3 * std::sin(angleOf(310) * n) + feedback * (last[0] + last[1]) / 2), last[0]};
    return last[0];
  });
  CHECK(errorDb(bench.play(0.2), expected) < -110);
}

TEST_CASE("the loudest alias is under -100 dB at 48 kHz and -90 dB at 44.1 kHz, up to 7 kHz") {
  const char* wave =
      GENERATE(R"("type": "saw")", R"("type": "pulse")", R"("type": "pulse", "width": 0.13)", R"("type": "triangle")");
  const auto [hz, where] = GENERATE(table<double, Where>(
      {{110.7, Where::voice}, {1244.5, Where::top}, {4186, Where::voice}, {-5611, Where::voice}, {6991, Where::top}}));
  const double sampleRate = GENERATE(48000.0, 44100.0);
  CAPTURE(wave, hz, sampleRate);
  const Samples tone = steadyTone(where, fmt::format(R"("n": {{{}, "freq": {}}})", wave, hz), sampleRate);
  CHECK(loudestSpurDb(tone, std::abs(hz), 1000, sampleRate) < (sampleRate == 48000 ? -100 : -90));
}

TEST_CASE("harmonics are within 1 dB of ideal to 16 kHz, with no dc") {
  const std::string type = GENERATE("saw", "pulse", "triangle");
  const double sampleRate = GENERATE(44100.0, 48000.0, 96000.0);
  const Samples tone =
      steadyTone(Where::voice, fmt::format(R"("n": {{"type": "{}", "freq": 1066}})", type), sampleRate);
  for (int k = 1; k <= 15; k += 2) {
    const double ideal = type == "saw"     ? 2 / (halfTurn * k)
                         : type == "pulse" ? 4 / (halfTurn * k)
                                           : 8 / std::pow(halfTurn * k, 2);
    CHECK(std::abs(decibels(std::abs(partialAt(tone, 1066 * k, sampleRate)) / ideal)) < 1);
  }
  CHECK(std::abs(partialAt(tone, 0, sampleRate)) < 1e-5);
}

TEST_CASE("hard sync is band-limited") {
  const std::string type = GENERATE("saw", "pulse", "triangle");
  const char* master = GENERATE("sine", "saw", "pulse");
  const Where where = GENERATE(Where::top, Where::voice);
  CAPTURE(type, master, where);
  const Samples tone = steadyTone(
      where, fmt::format(R"("m": {{"type": "{}", "freq": 523.25}}, "n": {{"type": "{}", "freq": 1400, "reset": "m"}})",
                         master, type));
  CHECK(loudestSpurDb(tone, 523.25, 1000) < -90);
  CHECK(std::abs(partialAt(tone, 3 * 523.25)) > 0.3);
}

TEST_CASE("a pulse whose width moves at audio rate stays clean") {
  const Samples tone = steadyTone(
      Where::voice,
      R"("m": {"type": "sine", "freq": 211.1}, "n": {"type": "pulse", "freq": 211.1, "width": "0.5 + 0.3 * m"})");
  CHECK(loudestSpurDb(tone, 211.1, 1000) < -90);
}

TEST_CASE("as LFOs the oscillators keep their tune and shape, from the rising zero crossing plus their phase") {
  const std::string type = GENERATE("sine", "saw", "pulse", "triangle");
  const double phase = GENERATE(0.0, 1.0);
  CAPTURE(type, phase);
  const Samples wave = Bench(GENERATE(Where::top, Where::voice),
                             fmt::format(R"("n": {{"type": "{}", "freq": 0.7001, "phase": {}}})", type, phase), "n")
                           .play(3);
  // The filter's lag and the ring of the start are all that differ; a step that is one sample out would be -46 dB.
  const auto expected =
      tabulate(wave.size(), [&](double n) { return idealWave(type, 0.7001 * n / rate + phase / (2 * halfTurn)); });
  CHECK(errorDb(wave, expected) < -65);
  CHECK(peak(wave) < 1.001);
}

TEST_CASE("a very slow LFO does not drift") {
  Bench bench(Where::voice, R"("n": {"type": "saw", "freq": 0.001})", "n");
  CHECK(bench.levelAfter(10) == Approx(0.02).epsilon(1e-5));
}

TEST_CASE("a trigger on reset returns an oscillator to its start") {
  const std::string type = GENERATE("sine", "saw", "pulse", "triangle");
  Samples trigger(2000);
  trigger[1000] = 1;
  const Samples wave = Bench(GENERATE(Where::top, Where::voice),
                             fmt::format(R"("n": {{"type": "{}", "freq": 130, "reset": "input"}})", type), "n")
                           .filter(trigger);
  CHECK(errorDb(SampleView(wave).subspan(1200, 800), SampleView(wave).subspan(200, 800)) < -100);
}

TEST_CASE("past half the sample rate, oscillators and resonators fall silent instead of folding back") {
  const char* keys = GENERATE(R"("type": "sine")", R"("type": "saw")", R"("type": "pulse")", R"("type": "triangle")",
                              R"("type": "resonator", "in": "input", "decay": 9)",
                              R"("type": "modes", "in": "input", "modes": [{"ratio": 1, "decay": 9}])");
  const double sign = GENERATE(1, -1);
  Bench bench(
      GENERATE(Where::top, Where::voice),
      fmt::format(
          R"json("clock": {{"type": "one_pole", "in": 1, "a1": -1}}, "n": {{{}, "freq": "{} * (1000 + 30000 * (clock > 480))"}})json",
          keys, sign),
      "n");
  const Samples sound = bench.play(0.05, unitImpulse(1));
  CHECK(peak(between(sound, 0, 0.01)) > 0.5);
  CHECK(peak(between(sound, 0.02, 0.05)) < 1e-6);
}

TEST_CASE("white noise is uniform at 48 kHz, of one density at every rate, and its own for each node and note") {
  const std::string nodes = R"("a": {"type": "noise"}, "b": {"type": "noise"})";
  const Samples noise = Bench(Where::top, nodes, "a").play(2);
  CHECK(peak(noise) == Approx(1).margin(0.001));
  CHECK(rms(noise) == Approx(std::sqrt(1.0 / 3)).epsilon(0.01));
  CHECK(rms(Bench(Where::top, nodes, "a", 96000).play(1)) == Approx(std::sqrt(2.0 / 3)).epsilon(0.01));
  CHECK(Bench(Where::top, nodes, "a").play(2) == noise);
  CHECK(std::abs(mean(Bench(Where::top, nodes, "a * b").play(2))) < 0.005);
  CHECK(std::abs(mean(Bench(Where::top, nodes + R"(, "d": {"type": "unit_delay", "in": "a"})", "a * d").play(2))) <
        0.005);
  CHECK(Bench(Where::voice, nodes, "a").play(2) == noise);  // The first note has the top level's ordinal.
  Bench chord(Where::voice, nodes, "a");
  chord.noteOn(70);
  CHECK(rms(chord.play(2)) == Approx(std::sqrt(2.0 / 3)).epsilon(0.01));
}

TEST_CASE("an impulse sounds once at the start, then on the sample nearest to each period") {
  const Where where = GENERATE(Where::top, Where::voice);
  CHECK(Bench(where, R"("n": {"type": "impulse"})", "n").play(0.1) == unitImpulse(4800));
  for (const double hz : {1000.0, 7.3}) {
    Samples expected(48000);
    for (int k = 0; k < hz; ++k) expected[std::lround(k * rate / hz)] = 1;
    CHECK(Bench(where, fmt::format(R"("n": {{"type": "impulse", "freq": {}}})", hz), "n").play(1) == expected);
  }
}

TEST_CASE("each stage of an envelope lasts its time and follows its curve") {
  const double curve = GENERATE(0.0, 5.0, -3.0);
  const auto shape = [&](double share) { return curve == 0 ? share : std::expm1(-curve * share) / std::expm1(-curve); };
  Bench bench(
      Where::voice,
      fmt::format(
          R"("n": {{"type": "adsr", "attack": 0.01, "decay": 0.1, "sustain": 0.4, "release": 0.2, "curve": {}}})",
          curve),
      "n");
  CHECK(errorDb(bench.play(0.2), tabulate(9600, [&](double n) {
                  return n < 480 ? (n + 1) / 480 : 1 - 0.6 * shape(std::min(1.0, (n - 479) / 4800));
                })) < -110);
  bench.noteOff(69);
  const Samples release = bench.play(0.21);
  CHECK(errorDb(release, tabulate(9600, [&](double n) { return 0.4 * (1 - shape((n + 1) / 9600)); })) < -110);
  CHECK(peak(between(release, 0.2, 0.21)) == 0);
}

TEST_CASE("an envelope is released and retriggered from its present level") {
  Samples gate(3000, 1);
  std::fill(gate.begin() + 240, gate.begin() + 480, 0);
  const Samples level =
      Bench(GENERATE(Where::top, Where::voice),
            R"("n": {"type": "adsr", "gate": "input", "attack": 0.01, "release": 0.01, "curve": 0})", "n")
          .filter(gate);
  CHECK(level[239] == Approx(0.5));
  CHECK(level[479] == Approx(0.25));
  CHECK(level[719] == Approx(0.625));
  CHECK(level[959] == 1);
}

TEST_CASE("a 100 s attack does not stall") {
  Bench bench(Where::voice, R"("n": {"type": "adsr", "attack": 100})", "n");
  CHECK(bench.levelAfter(10) == Approx(0.1).epsilon(1e-5));
}

TEST_CASE("a jump of phase or width makes no spike, at any rate") {
  const char* node = GENERATE(R"("type": "triangle", "phase": "1.4 * jump")", R"("type": "saw", "phase": "1.4 * jump")",
                              R"("type": "pulse", "width": "0.5 + 0.4 * jump")");
  const double sampleRate = GENERATE(48000, 192000);
  CAPTURE(node, sampleRate);
  Bench bench(GENERATE(Where::top, Where::voice),
              fmt::format(R"("jump": {{"type": "pulse", "freq": 7}}, "n": {{"freq": 110, {}}})", node), "n",
              sampleRate);
  CHECK(peak(bench.play(1.5)) < 1.6);
}

TEST_CASE("a triangle under phase modulation has the ideal wave's harmonics, and aliases 80 dB below them") {
  const Samples tone =
      steadyTone(GENERATE(Where::top, Where::voice),
                 R"("m": {"type": "sine", "freq": 1237}, "n": {"type": "triangle", "freq": 1237, "phase": "2 * m"})");
  Samples ideal(tone.size());
  for (std::size_t n = 0; n < ideal.size(); ++n) {
    const double turns = 1237 * static_cast<double>(n) / rate;
    ideal[n] = static_cast<float>(idealWave("triangle", turns + std::sin(2 * halfTurn * turns) / halfTurn));
  }
  double strongest = 0;
  for (int harmonic = 1; harmonic <= 4; ++harmonic) {
    const double level = std::abs(partialAt(tone, 1237 * harmonic));
    CHECK(level == Approx(std::abs(partialAt(ideal, 1237 * harmonic))).margin(0.01));
    strongest = std::max(strongest, level);
  }
  CHECK(loudestSpurDb(tone, 1237, 19) + decibels(std::abs(partialAt(tone, 1237)) / strongest) < -80);
}

TEST_CASE("hard sync follows a master that runs backwards, and not one that never rises") {
  const Where where = GENERATE(Where::top, Where::voice);
  const std::string slave = R"("n": {"type": "saw", "freq": 1400, "reset": "m"}, )";
  CHECK(loudestSpurDb(steadyTone(where, slave + R"("m": {"type": "sine", "freq": -523})"), 523, 45) < -90);
  for (const char* hz : {"523", "-523"}) {
    const std::string master =
        fmt::format(R"("m": {{"type": "pulse", "freq": "hz", "width": 0.2}}, "hz": {{"type": "gain", "in": {}}})", hz);
    CHECK(loudestSpurDb(steadyTone(where, slave + master), 523, 45) < -90);
  }
  CHECK(errorDb(steadyTone(where, slave + R"("m": {"type": "pulse", "freq": 130, "width": 0})"),
                steadyTone(where, R"("n": {"type": "saw", "freq": 1400})")) < -100);
}

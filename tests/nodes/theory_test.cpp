// The facts about the elementary sections that everything else is built on.
#include "common.hpp"

using namespace ringdown::test;

namespace {

double gainAt(const Samples& response, double hz) { return std::abs(responseAt(response, hz)); }

/// Where the gain is highest, by golden-section search of a response with one peak.
double peakHzOf(const Samples& response) {
  double low = 0;
  double high = rate / 2;
  while (high - low > 0.01) {
    const double third = (high - low) * 0.382;
    if (gainAt(response, low + third) < gainAt(response, high - third)) {
      low += third;
    } else {
      high -= third;
    }
  }
  return low;
}

std::string twoPoleKeys(double hz, double radius, const char* normalize = "none") {
  return fmt::format(R"("type": "two_pole", "freq": {}, "radius": {}, "normalize": "{}")", hz, radius, normalize);
}

}  // namespace

TEST_CASE("a one-zero has its zero at -b1/b0, and is a low-pass when that is negative") {
  const Where where = GENERATE(Where::top, Where::voice);
  const Samples low = impulseResponse(where, R"("type": "one_zero", "b0": 2, "b1": 2)", 32);
  const Samples high = impulseResponse(where, R"("type": "one_zero", "b0": 2, "b1": -1)", 32);
  CHECK(gainAt(low, 0) == Approx(4));
  CHECK(gainAt(low, rate / 2) < 1e-9);
  CHECK(gainAt(high, 0) == Approx(1));
  CHECK(gainAt(high, rate / 2) == Approx(3));
}

TEST_CASE("a one-pole has its pole at -a1, and b0 = 1 - |a1| makes its peak gain 1") {
  const Where where = GENERATE(Where::top, Where::voice);
  const double a1 = GENERATE(-0.9, 0.7);
  const Samples response =
      impulseResponse(where, fmt::format(R"("type": "one_pole", "b0": {}, "a1": {})", 1 - std::abs(a1), a1));
  CHECK(response[6] / response[5] == Approx(-a1));
  CHECK(gainAt(response, a1 < 0 ? 0 : rate / 2) == Approx(1));
  CHECK(gainAt(response, 9000) < 1);
}

TEST_CASE("a one-pole given by frequency passes dc whole and is 3 dB down there") {
  const Samples response = impulseResponse(GENERATE(Where::top, Where::voice), R"("type": "one_pole", "freq": 300)");
  CHECK(gainAt(response, 0) == Approx(1));
  CHECK(decibels(gainAt(response, 300)) == Approx(-3.01).margin(0.01));
}

TEST_CASE("a pole outside the unit circle is refused with its radius, and one on it is not") {
  CHECK_THROWS_WITH(patchFrom(effectPatch(R"("type": "one_pole", "a1": -1.25)")), mentions("radius 1.25"));
  CHECK_THROWS_WITH(patchFrom(effectPatch(R"("type": "two_pole", "a2": 1.21)")), mentions("radius 1.1"));
  CHECK_THROWS_WITH(patchFrom(effectPatch(R"("type": "biquad", "a1": -2.5, "a2": 1)")), mentions("radius 2"));
  CHECK_THROWS_WITH(patchFrom(effectPatch(R"("type": "resonator", "freq": 1, "radius": 1.001)")),
                    mentions("radius 1.001"));
  const Where where = GENERATE(Where::top, Where::voice);
  CHECK(errorDb(impulseResponse(where, R"("type": "two_pole", "a1": -2, "a2": 1)"),
                tabulate(8192, [](double n) { return n + 1; })) < -140);
  CHECK(errorDb(impulseResponse(where, twoPoleKeys(0, 1)), tabulate(8192, [](double n) { return n + 1; })) < -120);
}

TEST_CASE("a two-pole rings as R^n sin((n + 1) theta) / sin theta, by frequency or by coefficients") {
  const Where where = GENERATE(Where::top, Where::voice);
  const double theta = angleOf(700);
  const auto expected =
      tabulate(4096, [&](double n) { return std::pow(0.998, n) * std::sin((n + 1) * theta) / std::sin(theta); });
  CHECK(errorDb(impulseResponse(where, twoPoleKeys(700, 0.998)), expected) < -130);
  const auto raw =
      fmt::format(R"("type": "two_pole", "a1": {}, "a2": {})", -2 * 0.998 * std::cos(theta), 0.998 * 0.998);
  CHECK(errorDb(impulseResponse(where, raw), expected) < -130);
}

TEST_CASE("a two-pole with real poles is two one-poles in series, and with R = 0 a plain gain") {
  const Where where = GENERATE(Where::top, Where::voice);
  const Samples noise = whiteNoise(4096);
  const Samples series = through(
      where, R"("type": "series", "nodes": [{"type": "one_pole", "a1": -0.9}, {"type": "one_pole", "a1": 0.5}])",
      noise);
  CHECK(errorDb(through(where, R"("type": "two_pole", "a1": -0.4, "a2": -0.45)", noise), series) < -130);
  CHECK(through(where, twoPoleKeys(1000, 0), noise) == noise);
}

TEST_CASE("a two-pole is its two conjugate resonators in parallel, and so twice the real part of one") {
  const Where where = GENERATE(Where::top, Where::voice);
  const std::complex<double> pole = std::polar(0.99, angleOf(1500));
  const std::complex<double> gain = pole / std::complex<double>(0, 2 * pole.imag());
  const auto resonator = [&](double sign) {
    return fmt::format(R"("type": "resonator", "freq": {}, "radius": 0.99, "gain": {}, "phase": {})", sign * 1500,
                       std::abs(gain), sign * std::arg(gain));
  };
  const Samples noise = whiteNoise(4096);
  const Samples twoPole = through(where, twoPoleKeys(1500, 0.99), noise);
  CHECK(errorDb(
            through(where, R"("type": "parallel", "nodes": [{)" + resonator(1) + "}, {" + resonator(-1) + "}]", noise),
            twoPole) < -130);
  CHECK(errorDb(through(where, resonator(1), noise, "2 * n.re"), twoPole) < -130);
  Bench both(where, R"("a": {"in": "input", )" + resonator(1) + R"(}, "b": {"in": "input", )" + resonator(-1) + "}",
             "a.im + b.im");
  CHECK(peak(both.filter(noise)) < 1e-5);
}

TEST_CASE("a two-pole's peak lies off its resonance, except at a quarter of the rate") {
  const double hz = GENERATE(300.0, 3000.0, 12000.0, 23800.0);
  const double radius = 0.8;
  const double theta = angleOf(hz);
  const Samples response = impulseResponse(Where::top, twoPoleKeys(hz, radius), 512);
  CHECK(gainAt(response, hz) ==
        Approx(1 / ((1 - radius) * std::sqrt(1 - 2 * radius * std::cos(2 * theta) + radius * radius))));
  const double cosine = std::clamp((1 + radius * radius) * std::cos(theta) / (2 * radius), -1.0, 1.0);
  const double peakHz = std::acos(cosine) / angleOf(1);
  CHECK(peakHzOf(response) == Approx(peakHz).margin(5));
  CHECK((std::abs(peakHz - hz) < 1) == (hz == rate / 4));

  const Where where = GENERATE(Where::top, Where::voice);
  CHECK(gainAt(impulseResponse(where, twoPoleKeys(hz, radius, "resonance"), 512), hz) == Approx(1));
  CHECK(gainAt(impulseResponse(where, twoPoleKeys(hz, radius, "peak"), 512), peakHz) == Approx(1));
}

TEST_CASE("normalising raw coefficients finds the peak of real poles too") {
  const double a1 = GENERATE(-0.4, 0.4);
  const Samples response = impulseResponse(
      Where::top, fmt::format(R"("type": "two_pole", "a1": {}, "a2": -0.45, "normalize": "peak")", a1), 512);
  CHECK(gainAt(response, a1 < 0 ? 0 : rate / 2) == Approx(1));
}

TEST_CASE("a two-zero is the two-pole upside down") {
  const Where where = GENERATE(Where::top, Where::voice);
  const Samples zeros = impulseResponse(where, R"("type": "two_zero", "b0": 3, "freq": 5000, "radius": 0.9)", 32);
  CHECK(zeros[1] / zeros[0] == Approx(-2 * 0.9 * std::cos(angleOf(5000))));
  CHECK(zeros[2] / zeros[0] == Approx(0.81));
  const Samples poles = impulseResponse(where, twoPoleKeys(5000, 0.9), 512);
  for (const double hz : {0.0, 2000.0, 5000.0, 19000.0}) CHECK(gainAt(zeros, hz) * gainAt(poles, hz) == Approx(3));
}

TEST_CASE("a biquad with zeros at 1 and -1 peaks at 2 / (1 - R^2) wherever it is tuned") {
  const double hz = GENERATE(200.0, 6000.0, 21000.0);
  const Samples response =
      impulseResponse(GENERATE(Where::top, Where::voice),
                      fmt::format(R"("type": "biquad", "b2": -1, "pole_freq": {}, "pole_radius": 0.9)", hz), 512);
  CHECK(gainAt(response, peakHzOf(response)) == Approx(2 / (1 - 0.81)));
}

TEST_CASE("a resonator's impulse response is g p^n, from either part of its input") {
  const Where where = GENERATE(Where::top, Where::voice);
  const bool imaginary = GENERATE(false, true);
  const auto keys = fmt::format(
      R"("n": {{"type": "resonator", "{}": "input", "freq": -900, "radius": 0.997, "gain": 0.5, "phase": 1}})",
      imaginary ? "in_im" : "in");
  const Sound sound = Bench(where, keys, R"(["n.re", "n.im"])").playStereo(0.05, unitImpulse(1));
  const auto angle = [&](double n) { return 1 + (imaginary ? halfTurn / 2 : 0) - angleOf(900) * n; };
  CHECK(errorDb(sound.left, tabulate(2000, [&](double n) { return 0.5 * std::pow(0.997, n) * std::cos(angle(n)); })) <
        -130);
  CHECK(errorDb(sound.right, tabulate(2000, [&](double n) { return 0.5 * std::pow(0.997, n) * std::sin(angle(n)); })) <
        -130);
}

TEST_CASE("a resonator peaks at |g| / (1 - R), exactly at its frequency and at that sign only") {
  const Sound sound =
      Bench(Where::top, R"("n": {"type": "resonator", "in": "input", "freq": 2000, "radius": 0.99, "gain": 3})",
            R"(["n.re", "n.im"])")
          .playStereo(0.1, unitImpulse(1));
  const auto gain = [&](double hz) {
    return std::abs(responseAt(sound.left, hz) + std::complex<double>(0, 1) * responseAt(sound.right, hz));
  };
  CHECK(gain(2000) == Approx(300));
  CHECK(gain(1995) == Approx(gain(2005)));
  CHECK(gain(1995) < gain(2000));
  CHECK(gain(-2000) < 6);
}

TEST_CASE("bandwidth and decay set the radius") {
  const Where where = GENERATE(Where::top, Where::voice);
  const Samples byBandwidth = impulseResponse(where, R"("type": "resonator", "freq": 0, "bandwidth": 100)");
  CHECK(byBandwidth[1000] == Approx(std::exp(-halfTurn * 100 * 1000 / rate)));
  CHECK(decibels(gainAt(byBandwidth, 50) / gainAt(byBandwidth, 0)) == Approx(-3.01).margin(0.01));
  CHECK(impulseResponse(where, R"("type": "resonator", "freq": 0, "decay": 0.1)")[4800] == Approx(1e-3));
}

TEST_CASE("with R = 1 a resonator is the sine node: a cosine and a sine in quadrature") {
  Bench bench(
      GENERATE(Where::top, Where::voice),
      R"("r": {"type": "resonator", "in": "input", "freq": 1234.5, "radius": 1, "phase": 0.3}, "s": {"type": "sine", "freq": 1234.5, "phase": 0.3})",
      "abs(r.re - s.cos) + abs(r.im - s.sin) + abs(r.re^2 + r.im^2 - 1)");
  CHECK(peak(bench.play(2, unitImpulse(1))) < 1e-6);
}

TEST_CASE("a strike rings equally loud at every rate, and with normalize a sustained tone passes equally loud") {
  const double sampleRate = GENERATE(44100.0, 96000.0);
  Bench struck(Where::top, R"("n": {"type": "resonator", "in": "input", "freq": 1000, "decay": 1})",
               "sqrt(n.re^2 + n.im^2)", sampleRate);
  CHECK(between(struck.play(0.6, unitImpulse(1)), 0.5, 0.6, sampleRate)[0] == Approx(std::sqrt(1e-3)));
  Bench driven(
      Where::top,
      R"("s": {"type": "sine", "freq": 1000}, "n": {"type": "resonator", "in": "s.cos", "in_im": "s.sin", "freq": 1000, "decay": 0.1, "normalize": "peak"})",
      "sqrt(n.re^2 + n.im^2)", sampleRate);
  CHECK(driven.levelAfter(0.3) == Approx(1));
}

TEST_CASE("a resonator's energy never grows while its frequency and damping jump") {
  Bench bench(GENERATE(Where::top, Where::voice), R"json("a": {"type": "noise"}, "b": {"type": "noise"},
      "n": {"type": "resonator", "in": "input", "freq": "23000 * a", "radius": "1 - 0.0001 * abs(b)"})json",
              "n.re^2 + n.im^2");
  const Samples energy = bench.play(0.2, unitImpulse(1));
  CHECK(std::adjacent_find(energy.begin(), energy.end(),
                           [](float now, float next) { return next > now * 1.000001F; }) == energy.end());
  CHECK(energy.back() == Approx(std::exp(-0.0001 * 9600)).epsilon(0.03));
}

TEST_CASE("a two-pole given by frequency keeps its level when it jumps") {
  Bench bench(GENERATE(Where::top, Where::voice), R"json("clock": {"type": "one_pole", "in": 1, "a1": -1},
      "n": {"type": "two_pole", "in": "input", "freq": "mix(8000, 100, clock > 1000)", "radius": 1})json",
              "n");
  const Samples sound = bench.play(0.1, unitImpulse(1));
  CHECK(peak(between(sound, 0.05, 0.1)) == Approx(1 / std::sin(angleOf(8000))).epsilon(0.001));
}

TEST_CASE("a change of decay does not rescale a ringing note") {
  const char* node =
      GENERATE(R"json("type": "resonator", "decay": "mix(10, 5, clock > 1000)")json",
               R"json("type": "modes", "modes": [{"ratio": 1, "decay": 10}], "damping": "1 + (clock > 1000)")json");
  Bench bench(
      GENERATE(Where::top, Where::voice),
      fmt::format(
          R"("clock": {{"type": "one_pole", "in": 1, "a1": -1}}, "n": {{"in": "input", "freq": 0, "normalize": "peak", {}}})",
          node),
      "n");
  const Samples sound = bench.play(0.05, unitImpulse(1));
  CHECK(sound[1005] / sound[995] == Approx(1).epsilon(0.001));
}

TEST_CASE("real poles on either side of the origin are normalised at their peak") {
  Bench bench(GENERATE(Where::top, Where::voice),
              R"("n": {"type": "two_pole", "in": "input", "a2": -0.81, "normalize": "peak"})", "n");
  CHECK(std::abs(responseAt(bench.play(0.05, unitImpulse(1)), 0)) == Approx(1).epsilon(1e-5));
}

TEST_CASE("a radius of zeros that moves below 0 is held there") {
  const char* node = GENERATE(R"("type": "two_zero", "freq": 1000, "radius": "-0.9 * midi.cc7")",
                              R"("type": "biquad", "zero_freq": 1000, "zero_radius": "-0.9 * midi.cc7")");
  Bench bench(GENERATE(Where::top, Where::voice), fmt::format(R"("n": {{"in": "input", {}}})", node), "n");
  CHECK(bench.filter(unitImpulse(8)) == unitImpulse(8));
}

TEST_CASE("a whole power of a moving value is exact") {
  CHECK(Player(R"json({"params": {"k": 3}, "out": "floor(k^5) + floor(k^13)"})json").levelAfter(0.01) == 243 + 1594323);
}

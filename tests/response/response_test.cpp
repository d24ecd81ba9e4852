#include "response/response.hpp"

#include <functional>

#include "numeric/linear_algebra.hpp"
#include "response/stability.hpp"
#include "support/catch.hpp"
#include "support/example_sounds.hpp"
#include "support/program.hpp"
#include "support/rendering.hpp"

namespace ringdown::test {
namespace {

using std::numbers::pi;
/// Of w = 1 / z.
using ClosedForm = std::function<Complex(Complex)>;

Complex delayAt(double hz) { return std::polar(1.0, -2 * pi * hz / rateHz); }

const std::vector<double> someFreqs{0, 31, 100, 997, 5003, 17011};

Response responseOf(const std::string& text, const std::string& from = "input", const std::string& to = "out",
                    const OperatingPoint& point = {}) {
  return signalResponse(*patchOf(text), from, to, {.point = point, .freqsHz = someFreqs});
}

void checkPoints(const Response& response, const ClosedForm& expected) {
  REQUIRE(response.points.size() == someFreqs.size());
  for (const ResponsePoint& point : response.points) {
    INFO(point.freqHz << " Hz");
    const Complex actual = std::polar(std::pow(10, point.magnitudeDb / 20), point.phase);
    CHECK(std::abs(actual / expected(delayAt(point.freqHz)) - 1.0) < 1e-8);
    constexpr double stepHz = 1e-4;
    const double turn = std::arg(expected(delayAt(point.freqHz - stepHz)) / expected(delayAt(point.freqHz + stepHz)));
    CHECK(point.groupDelaySeconds == Approx(turn / (4 * pi * stepHz)).epsilon(1e-5).margin(1e-9));
  }
}

/// The roots and the delay multiply out to the closed form, but for a constant gain.
void checkRoots(const Response& response, const ClosedForm& expected) {
  CHECK(response.poles.unlisted + response.zeros.unlisted == 0);
  const auto gainAt = [&](double hz) {
    const Complex w = delayAt(hz);
    Complex logGain = std::log(expected(w)) - static_cast<double>(response.delaySamples) * std::log(w);
    for (const Complex zero : response.zeros.listed) logGain -= std::log(1.0 - zero * w);
    for (const Complex pole : response.poles.listed) logGain += std::log(1.0 - pole * w);
    return logGain;
  };
  for (const double hz : someFreqs) CHECK(std::abs(std::exp(gainAt(hz) - gainAt(440)) - 1.0) < 1e-7);
}

std::string combPatch(int samples, const std::string& feedback, const std::string& damper = R"("type": "gain")") {
  return fmt::format(
      R"({{"params": {{"g": 0.5}}, "nodes": {{"d": {{"type": "delay", "in": "input + {}", "time": "{} / sample_rate"}},
                         "f": {{{}, "in": "d"}}}}, "out": "input + {}"}})",
      feedback, samples, damper, feedback);
}

}  // namespace

TEST_CASE("The response through series, parallel, modules, expressions and delays is the closed form's") {
  const Response response = responseOf(R"json({
    "params": {"amount": 0.25},
    "modules": {"tilt": {"inputs": {"in": 0, "k": 1}, "nodes": {"z": {"type": "one_zero", "in": "in", "b1": "k"}}, "out": "z / 3"}},
    "nodes": {"chain": {"type": "series", "in": "2 * input + 1", "nodes": [
      {"type": "tilt", "k": "-2 * amount"},
      {"type": "parallel", "nodes": [{"type": "two_pole", "a1": -1.2, "a2": 0.8}, {"type": "one_pole", "a1": -0.9},
                                     {"type": "delay", "time": "7 / sample_rate"}]},
      {"type": "unit_delay"}]}},
    "out": ["-chain", "mix(chain, 0, amount)"]})json");
  const ClosedForm expected = [](Complex w) {
    return 2.0 * (1.0 - 0.5 * w) / 3.0 *
           (1.0 / (1.0 - 1.2 * w + 0.8 * w * w) + 1.0 / (1.0 - 0.9 * w) + std::pow(w, 7)) * w * -0.125;
  };
  checkPoints(response, expected);
  checkRoots(response, expected);
  CHECK(response.poles.listed.size() == 3);
  CHECK(response.delaySamples == 1);
  CHECK(response.stability == Stability::stable);
}

TEST_CASE("A comb has all its poles on one circle, and no zeros") {
  const Response response = responseOf(combPatch(240, "g * f"));
  checkPoints(response, [](Complex w) { return 1.0 / (1.0 - 0.5 * std::pow(w, 240)); });
  REQUIRE(response.poles.listed.size() == 240);
  for (const Complex pole : response.poles.listed) CHECK(std::abs(std::pow(pole, 240) - 0.5) < 1e-10);
  CHECK(response.zeros.listed.size() + response.zeros.unlisted == 0);
  CHECK(response.peak.magnitudeDb == Approx(20 * std::log10(2)).epsilon(1e-9));
}

TEST_CASE("Loops within loops have the response and roots of the closed form") {
  const Response response = responseOf(R"({"nodes": {
    "a": {"type": "delay", "in": "input + 0.5 * soft - 0.3 * b", "time": "31 / sample_rate"},
    "b": {"type": "delay", "in": "0.4 * a + 0.6 * b", "time": "17 / sample_rate"},
    "soft": {"type": "one_pole", "in": "a", "b0": 0.7, "a1": -0.3}}, "out": "a + b + 0.1 * input"})");
  const ClosedForm expected = [](Complex w) {
    const Complex bOverA = 0.4 * std::pow(w, 17) / (1.0 - 0.6 * std::pow(w, 17));
    const Complex a = std::pow(w, 31) / (1.0 - std::pow(w, 31) * (0.35 / (1.0 - 0.3 * w) - 0.3 * bOverA));
    return a * (1.0 + bOverA) + 0.1;
  };
  checkPoints(response, expected);
  checkRoots(response, expected);
}

TEST_CASE("A stable loop around an integrator has a finite response at dc") {
  const Response response = responseOf(R"x({"nodes": {"sum": {"type": "unit_delay", "in": "sum + 0.1 * (input - late)"},
                                                      "late": {"type": "unit_delay", "in": "sum"}}, "out": "sum"})x");
  checkPoints(response, [](Complex w) { return 0.1 * w / (1.0 - w + 0.1 * w * w); });
}

TEST_CASE("Branches that share their poles list them once") {
  const Response response = responseOf(
      R"({"nodes": {"r": {"type": "resonator", "in": "input", "freq": 1000, "radius": 0.99}}, "out": "r.re + r.im"})");
  REQUIRE(response.poles.listed.size() == 2);
  CHECK(std::abs(response.poles.listed[0] - 0.99 / delayAt(1000)) < 1e-12);
  CHECK(response.zeros.listed.size() == 1);
}

TEST_CASE("A two-pole's peak is found where theory puts it, beside its resonance") {
  for (const double radius : {0.9, 0.99999}) {
    const Response response = responseOf(fmt::format(
        R"({{"nodes": {{"n": {{"type": "two_pole", "in": "input", "freq": 2000, "radius": {}}}}}, "out": "n"}})",
        radius));
    const double theta = 2 * pi * 2000 / rateHz;
    CHECK(response.peak.freqHz ==
          Approx(std::acos((1 + radius * radius) * std::cos(theta) / (2 * radius)) * rateHz / (2 * pi)).epsilon(1e-6));
    CHECK(response.peak.magnitudeDb == Approx(-20 * std::log10((1 - radius * radius) * std::sin(theta))).margin(1e-6));
  }
}

TEST_CASE("Two thousand sections in series keep exact roots, far below the smallest double") {
  std::string sections = R"({"type": "delay", "time": 1})";
  for (int i = 0; i < 2000; ++i) sections += R"(, {"type": "one_pole", "b0": 0.1, "a1": -0.9})";
  const Response response =
      responseOf(R"({"nodes": {"n": {"type": "series", "in": "input", "nodes": [)" + sections + R"(]}}, "out": "n"})");
  CHECK(response.poles.listed == Roots(2000, 0.9));
  CHECK(response.delaySamples == 48000);
  CHECK(response.points.back().magnitudeDb ==
        Approx(40000 * std::log10(std::abs(0.1 / (1.0 - 0.9 * delayAt(17011))))).epsilon(1e-10));
}

TEST_CASE("A long echo has its response and its stability, though its poles are only counted") {
  const Response response = responseOf(combPatch(14400, "g * f"));
  checkPoints(response, [](Complex w) { return 1.0 / (1.0 - 0.5 * std::pow(w, 14400)); });
  CHECK(response.poles.unlisted == 14400);
  CHECK(response.stability == Stability::stable);
  CHECK(responseOf(combPatch(3000, "0.999 * f")).stability == Stability::stable);
  CHECK(responseOf(combPatch(3000, "1.001 * f")).stability == Stability::unstable);
  CHECK(responseOf(combPatch(40, "f")).stability == Stability::marginal);
}

TEST_CASE("A loop through a short convolution is judged, and one through a room is left undecided") {
  const auto loopThrough = [](std::size_t taps) {
    return patchOf(R"({"out": "room", "nodes": {"late": {"type": "unit_delay", "in": "input + 9 * room"},
      "room": {"type": "convolve", "in": "late", "file": )" +
                   storedSound(fadingNoise(1, taps)) + "}}}");
  };
  CHECK(stabilityWarnings(*loopThrough(100)).size() == 1);
  CHECK(stabilityWarnings(*loopThrough(144'000)).empty());
}

TEST_CASE("A response holds an envelope of many stages at its sustain level") {
  const std::string text = R"({"params": {"k": 0.5}, "voice": {"nodes": {"osc": {"type": "saw"},
    "env": {"type": "envelope", "levels": [1, "k / 2", 0], "times": [1, 1, 1], "sustain": 1}}, "out": "osc * env"}})";
  checkPoints(responseOf(text, "osc", "out"), [](Complex /*w*/) { return Complex(0.25); });
}

TEST_CASE("A voice's response follows its key, velocity and params, with its envelope at sustain") {
  const std::string text =
      R"({"params": {"k": 0.5}, "voice": {"nodes": {"osc": {"type": "saw"}, "env": {"type": "adsr", "sustain": 0.25},
    "tone": {"type": "one_pole", "in": "osc", "a1": "-note.freq / 1000 * k"}}, "out": "tone * env * note.velocity"}})";
  const Response response = responseOf(text, "osc", "out", {.key = 69, .velocity = 127});
  checkPoints(response, [](Complex w) { return 0.25 / (1.0 - 0.22 * w); });
  REQUIRE(response.notes.size() == 1);
  CHECK_THAT(response.notes[0], mentions("env") && mentions("0.25"));
  checkPoints(responseOf(text, "osc", "voice.out", {.params = {1}, .key = 81, .velocity = 127, .held = {{"env", 1}}}),
              [](Complex w) { return 1.0 / (1.0 - 0.88 * w); });
  CHECK_THROWS_WITH(responseOf(text, "osc", "out", {.params = {1}, .held = {{"env", 0}}}), mentions("nothing gets"));
}

TEST_CASE("A block's response is from its own input, with any loop around it opened") {
  const auto patch = patchOf(R"({"nodes": {"alone": {"type": "one_zero", "b1": 0.5},
    "d": {"type": "unit_delay", "in": "input + 0.5 * inner"}, "inner": {"type": "one_zero", "in": "d", "b1": 0.5}}, "out": "inner"})");
  int checked = 0;
  for (const WrittenNode& block : patch->blocks) {
    if (block.type != "one_zero") continue;
    checkPoints(blockResponse(*patch, block, {.freqsHz = someFreqs}), [](Complex w) { return 1.0 + 0.5 * w; });
    ++checked;
  }
  CHECK(checked == 2);
}

TEST_CASE("What is not linear on the way is named") {
  const auto through = [](const std::string& nodes, const std::string& out) {
    return responseOf(fmt::format(R"({{"params": {{"wet": 0}}, "nodes": {{{}}}, "out": "{}"}})", nodes, out));
  };
  const std::string oscillator = R"("fm": {"type": "sine", "freq": 100, "phase": "input"})";
  CHECK_THROWS_WITH(through(oscillator, "fm"), mentions(R"("fm" (sine) is not linear)"));
  CHECK_THROWS_WITH(through(R"x("lp": {"type": "lowpass", "in": "tanh(input)", "freq": 500})x", "lp"),
                    mentions("tanh()") && mentions("\"lp\""));
  CHECK_THROWS_WITH(through(R"("lp": {"type": "lowpass", "in": "input", "freq": "500 + input"})", "lp"),
                    mentions("\"freq\""));
  CHECK_THROWS_WITH(through("", "input * input"), mentions("product"));
  CHECK_THROWS_WITH(through(R"("lfo": {"type": "sine", "freq": 2})", "input * lfo"), mentions("\"lfo\" at 0"));
  CHECK(through(oscillator, "mix(input, fm, wet)").peak.magnitudeDb == 0);
}

TEST_CASE("check's warning is for loops that really grow") {
  const auto warnings = [](const std::string& text) { return stabilityWarnings(*patchOf(text)); };
  const std::string resonant = R"("type": "lowpass", "freq": 2000, "q": 4)";
  for (const int samples : {1, 100, 96000}) {
    INFO(samples << " samples");
    const auto found = warnings(combPatch(samples, "1.01 * f"));
    REQUIRE(found.size() == 1);
    CHECK_THAT(found[0].message, mentions("unstable") && mentions("\"d\"") &&
                                     mentions(fmt::format("{:.7g}", std::pow(1.01, 1.0 / samples))));
    CHECK(found[0].place.line == 1);
    CHECK(warnings(combPatch(samples, "0.99 * f")).empty());
    CHECK(warnings(combPatch(samples, "-f")).empty());
    CHECK(warnings(combPatch(samples, "tanh(3 * f)")).empty());
    CHECK(warnings(combPatch(samples, "0.2 * f", resonant)).empty());
  }
  // The resonance lifts the gain above 1 in a narrow band, which a long delay is sure to find.
  CHECK(warnings(combPatch(96000, "0.3 * f", resonant)).size() == 1);
}

TEST_CASE("A lossy rotation between two long delays is stable, although its gains add up to more than 1") {
  const auto mixed = [](double gain) {
    return patchOf(fmt::format(R"x({{"params": {{"g": {}}}, "nodes": {{
      "a": {{"type": "delay", "in": "input + g * (0.6 * a + 0.8 * b)", "time": "1201 / sample_rate"}},
      "b": {{"type": "delay", "in": "g * (0.6 * b - 0.8 * a)", "time": "1553 / sample_rate"}}}}, "out": "a"}})x",
                               gain));
  };
  CHECK(signalResponse(*mixed(0.99), "input", "out", {.freqsHz = {0}, .maxRoots = 600}).stability == Stability::stable);
  // With too little time to count its poles, the norm of its matrix still tells.
  CHECK(signalResponse(*mixed(0.9), "input", "out", {.freqsHz = {0}, .maxRoots = 20}).stability == Stability::stable);
  CHECK(signalResponse(*mixed(0.999), "input", "out", {.freqsHz = {0}, .maxRoots = 20}).stability ==
        Stability::unknown);
  CHECK(stabilityWarnings(*mixed(0.99)).empty());
  CHECK(stabilityWarnings(*mixed(1.01)).size() == 1);
}

TEST_CASE("The response command prints JSON, a table or a plot, and writes SVG with the patch's name as text") {
  const Scratch scratch;
  const std::string path = scratch.write("p.json", R"({"name": "<b>&", "params": {"k": 0}, "nodes": {
    "n": {"type": "one_pole", "in": "input", "a1": "k"}}, "out": "n"})");
  const Outcome json = runRingdown({"response", path, "--set", "k=-0.9", "--freqs", "0,1000", "--json"});
  CHECK_THAT(json.out,
             mentions(R"("freq": [0, 1000])") && mentions(R"("poles": [[0.9, 0]])") && mentions(R"("stable": true)"));
  CHECK_THAT(runRingdown({"response", path, "--set", "k=-0.9", "--freqs", "0"}).out, mentions("20.000000"));
  CHECK_THAT(runRingdown({"response", path}, {.environment = {{"LC_ALL", "C"}}}).out,
             mentions("*****") && mentions("10k"));
  CHECK(runRingdown({"response", path, "--plot", scratch / "p.svg"}).status == 0);
  CHECK_THAT(contentsOf(scratch / "p.svg"),
             mentions("Frequency (Hz)") && mentions("&#60;b&#62;&#38;") && !mentions("<b>"));

  CHECK(runRingdown({"response", path, "--freqs", "30000"}).status == 2);
  const Outcome misspelt = runRingdown({"response", path, "--from", "inptu", "--plot", scratch / "no.svg"});
  CHECK(misspelt.status == 1);
  CHECK_THAT(misspelt.err, mentions("did you mean \"input\""));
  CHECK_FALSE(std::filesystem::exists(scratch / "no.svg"));
}

TEST_CASE("A sweep over an echo shows the teeth of its comb everywhere, however close they are") {
  const auto patch = effectOf(R"({"type": "delay", "in": "input + 0.8 * n", "time": 0.3})");
  const Response response = signalResponse(*patch, "input", "out", {});
  for (double lowHz = 200; lowHz < 20000; lowHz *= 1.05) {
    Range levels{400, -400};
    for (const ResponsePoint& point : response.points) {
      if (point.freqHz < lowHz || point.freqHz > 1.05 * lowHz) continue;
      levels = {std::min(levels.min, point.magnitudeDb), std::max(levels.max, point.magnitudeDb)};
    }
    CAPTURE(lowHz);
    CHECK(levels.max == Approx(decibels(1 / 0.2)).margin(1));
    CHECK(levels.min == Approx(decibels(1 / 1.8)).margin(1));
  }
}

}  // namespace ringdown::test

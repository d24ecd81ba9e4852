// Modes whose keys follow params and a note's fixed values, against the same modes written as numbers.
#include <cmath>

#include "faults.hpp"
#include "response/response.hpp"
#include "support/rendering.hpp"

using namespace ringdown;
using namespace ringdown::test;

namespace {

/// `key`, `velocity` and `stiff` are put in as they are given: as names, or as numbers.
std::string stiffBank(const std::string& key, const std::string& velocity, const std::string& stiff) {
  return fmt::format(R"x({{"type": "modes", "in": "input", "freq": 200, "brightness": -0.5, "position": 0.2,
      "count": 9, "index": "n", "modes": [
      {{"ratio": "(n + 1) * sqrt(1 + {2} * (n + 1)^2)", "decay": "lookup({0}, 21, 2, 108, 0.1) / (1 + n / 8)",
        "gain": "{1}^(n / 4)", "phase": "n * {2}"}},
      {{"freq": "mtof({0}) + 100 * n", "decay": 0.3}}]}})x",
                     key, velocity, stiff);
}

std::shared_ptr<const Patch> withStiffness(const std::string& body) {
  return patchFrom(R"({"params": {"stiff": {"value": 0.01, "min": 0, "max": 0.04, "cc": 20}}, )" + body + "}");
}

std::shared_ptr<const Patch> bankInVoice(const std::string& bank) {
  return withStiffness(R"("voice": {"nodes": {"m": )" + bank + R"(}, "out": "0.01 * m"})");
}

/// The energy of the difference, in dB of the second's.
double differenceDb(const Numbers& heard, const Numbers& expected) {
  double difference = 1e-30;
  double energy = 0;
  for (std::size_t n = 0; n < heard.size(); ++n) {
    difference += std::pow(heard[n] - expected[n], 2);
    energy += expected[n] * expected[n];
  }
  return 10 * std::log10(difference / energy);
}

void addLeft(Engine& engine, Numbers& sum, float impulse) {
  std::vector<float> in(2 * sum.size());
  std::vector<float> out(in.size());
  in[0] = in[1] = impulse;
  engine.process(in, out);
  for (std::size_t n = 0; n < sum.size(); ++n) sum[n] += out[2 * n];
}

MidiMessage strike(int key, int velocity) { return MidiMessage::make(MidiMessage::Kind::noteOn, 0, key, velocity); }

}  // namespace

TEST_CASE("each voice of a chord has the modes of its own key and velocity") {
  Engine live({bankInVoice(stiffBank("note.key", "note.velocity", "stiff"))}, {Limiting::off});
  Numbers heard(2048);
  Numbers expected(2048);
  for (int key = 30; key < 105; key += 4) {
    live.handle(strike(key, key), 1);
    Engine fixed({bankInVoice(stiffBank(std::to_string(key), fmt::format("({} / 127)", key), "0.01"))},
                 {Limiting::off});
    fixed.handle(strike(key, key), 1);
    addLeft(fixed, expected, 1);
  }
  addLeft(live, heard, 1);
  CHECK(differenceDb(heard, expected) < -70);
}

TEST_CASE("modes follow a param at the top level too, and response agrees") {
  const auto atTop = [](const std::string& stiff) {
    return withStiffness(R"("nodes": {"m": )" + stiffBank("60", "0.5", stiff) + R"(}, "out": "0.01 * m")");
  };
  Numbers impulse(2048);
  impulse[0] = 1;
  CHECK(differenceDb(rendered(atTop("stiff"), impulse), rendered(atTop("0.01"), impulse)) < -70);
  const ResponseOptions options{.point = {.params = {0.03}}, .freqsHz = {1234}};
  CHECK(signalResponse(*atTop("stiff"), "input", "out", options).points[0].magnitudeDb ==
        Approx(signalResponse(*atTop("0.03"), "input", "out", options).points[0].magnitudeDb).margin(0.01));
}

TEST_CASE("a ringing mode follows a knob, and an edit, without a click or a loss of level") {
  const auto tuned = [](const std::string& hz) {
    return bankInVoice(R"({"type": "modes", "in": "input", "modes": [{"freq": ")" + hz + R"(", "decay": 1e6}]})");
  };
  Engine engine({tuned("100 + 10000 * stiff")}, {Limiting::off});
  engine.handle(strike(60, 100), 1);
  Numbers start(480);
  addLeft(engine, start, 100);
  const auto checkRingsAt = [&](double hz) {
    Numbers ring(24000);
    addLeft(engine, ring, 0);
    double steepest = 0;
    int rises = 0;
    for (std::size_t n = 1; n < ring.size(); ++n) {
      steepest = std::max(steepest, std::abs(ring[n] - ring[n - 1]));
      if (n >= 19200 && ring[n - 1] < 0 && ring[n] >= 0) ++rises;
    }
    CHECK(rises == Approx(hz / 10).margin(1));
    CHECK(steepest == Approx(2 * std::sin(std::acos(-1) * hz / 48000)).epsilon(0.02));
  };
  engine.handle(MidiMessage::make(MidiMessage::Kind::controller, 0, 20, 127), 1);
  checkRingsAt(500);
  engine.replace(std::make_shared<const Show>(showOfPatches({tuned("10 * note.key")})));
  checkRingsAt(600);
}

TEST_CASE("a mode cannot follow what moves at audio rate") {
  checkFaults({{R"({"voice": {"out": "m", "nodes": {"m": {"type": "modes", "in": "note.trigger",
                    "modes": [{"ratio": @"1 + note.age", "decay": 1}]}}}})",
                "can follow only params"}});
}

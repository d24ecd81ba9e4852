#include <algorithm>
#include <cmath>

#include "compile/transition.hpp"
#include "faults.hpp"
#include "support/rendering.hpp"

using namespace ringdown;
using namespace ringdown::test;

TEST_CASE("an envelope that a clock gates does not hold a voice that can no longer sound") {
  const auto chopped = [](const std::string& out) {
    return R"({"nodes": {"p": {"type": "pulse", "freq": 8}}, "voice": {"nodes": {"o": {"type": "sine"},
        "e": {"type": "adsr", "release": 0.1}, "g": {"type": "adsr", "gate": "p"}}, "out": )" +
           out + "}}";
  };
  const LoadResult result = loadPatchText(chopped(R"("0.2 * o * e * g")"), 48000);
  CHECK(result.diagnostics.empty());
  Engine engine({result.orThrow()});
  std::vector<float> tenth(std::size_t{2} * 4800);
  engine.handle(MidiMessage::make(MidiMessage::Kind::noteOn, 0, 60, 100), 1);
  engine.process({}, tenth);
  engine.handle(MidiMessage::make(MidiMessage::Kind::noteOff, 0, 60, 0), 1);
  engine.process({}, tenth);
  CHECK(engine.status().voices == 1);
  for (int i = 0; i < 5; ++i) engine.process({}, tenth);
  CHECK(engine.status().voices == 0);
  checkFaults({{chopped(R"(@"o * g")"), "does not close \"g\""}}, Severity::warning);
}

TEST_CASE("a slow saw stays in range, so that it can count steps") {
  for (const char* hz : {"2", "-2", "7.9"}) {
    const std::string saw = fmt::format(R"({{"type": "saw", "freq": {}}})", hz);
    const std::string inVoice = R"({"voice": {"nodes": {"n": )" + saw + R"x(}, "out": "floor(4 * (n + 1))"}})x";
    for (const auto& patch : {effectOf(saw, "floor(4 * (n + 1))"), patchFrom(inVoice)}) {
      const Numbers steps = rendered(patch, Numbers(48000), 60);
      CHECK(*std::min_element(steps.begin(), steps.end()) == 0);
      CHECK(*std::max_element(steps.begin(), steps.end()) == 7);
    }
  }
}

TEST_CASE("a delay whose time is edited takes over its history without a copy, and plays all of it") {
  const auto echo = [](double seconds) {
    return patchFrom(fmt::format(
        R"({{"voice": {{"nodes": {{"d": {{"type": "delay", "in": "input", "time": {}}}}}, "out": "d"}}}})", seconds));
  };
  CHECK(makeTransition(echo(0.2)->graph, echo(0.3)->graph, {}).inheritance[0].takesMemory);
  // The last two need a ring of another size.
  for (const double seconds : {0.3, 0.18, 0.34375, 0.05}) {
    CAPTURE(seconds);
    Engine engine({echo(0.2)}, {Limiting::off});
    engine.handle(MidiMessage::make(MidiMessage::Kind::noteOn, 0, 60, 100), 1);
    constexpr std::size_t frames = 24000;
    const auto rampAt = [](double frame) { return frame / 1e5; };
    std::vector<float> in(2 * frames);
    std::vector<float> out(in.size());
    for (std::size_t half = 0; half < 2; ++half) {
      if (half == 1) engine.replace(std::make_shared<const Show>(showOfPatches({echo(seconds)})));
      for (std::size_t n = 0; n < frames; ++n)
        in[2 * n] = in[2 * n + 1] = static_cast<float>(rampAt(static_cast<double>(half * frames + n)));
      engine.process(in, out);
    }
    double steepest = 0;
    double worst = 0;
    for (std::size_t n = 1; n < frames; ++n) {
      steepest = std::max<double>(steepest, std::abs(out[2 * n] - out[2 * n - 2]));
      if (n > 4800)
        worst = std::max(worst, std::abs(out[2 * n] - rampAt(static_cast<double>(frames + n) - seconds * 48000)));
    }
    CHECK(out[0] == Approx(rampAt(frames - 9600)).margin(1e-3));
    CHECK(steepest < 1e-3);
    CHECK(worst < 1e-6);
  }
}

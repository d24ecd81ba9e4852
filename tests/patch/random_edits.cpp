// Any patch can be edited into any other while it plays.
#include <cmath>
#include <vector>

#include "engine/engine.hpp"
#include "patch/load/load.hpp"
#include "random_patch.hpp"
#include "support/catch.hpp"

TEST_CASE("an edit between two random patches starts from the old sound, and ends with no fault") {
  using namespace ringdown;
  const auto patchOf = [](unsigned seed) { return loadPatchText(test::randomPatch(seed).text, 48000).orThrow(); };
  std::vector<float> input(std::size_t{2} * 2048);
  for (std::size_t i = 0; i < input.size(); ++i) input[i] = static_cast<float>(std::sin(0.01 * static_cast<double>(i)));

  for (unsigned seed = 1; seed <= 100; ++seed) {
    CAPTURE(seed);
    const auto first = patchOf(seed);
    Engine edited({first}, {Limiting::off});
    Engine untouched({first}, {Limiting::off});
    std::vector<float> heard(input.size());
    std::vector<float> expected(input.size());
    for (Engine* engine : {&edited, &untouched}) {
      for (unsigned note = 0; note <= seed % 20; ++note) {
        engine->handle(MidiMessage::make(MidiMessage::Kind::noteOn, 0, static_cast<int>(50 + note), 90), 1);
      }
      engine->process(input, heard);
    }
    edited.replace(std::make_shared<const Show>(showOfPatches({patchOf(seed + 1000)})));
    edited.process(input, heard);
    untouched.process(input, expected);
    CHECK(heard[0] == Approx(expected[0]).margin(0.01).epsilon(0.01));
    CHECK(edited.collect().empty());
  }
}

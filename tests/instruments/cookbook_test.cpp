// The patches of docs/cookbook.md do what it says of them.
#include "instruments/bench.hpp"
#include "patch/load/load.hpp"
#include "support/program.hpp"

namespace ringdown::test {
namespace {

std::string recipe(const std::string& heading) {
  const std::string page = contentsOf(RINGDOWN_SOURCE_DIR "/docs/cookbook.md");
  const std::string fence = "```json\n";
  const std::size_t start = page.find(fence, page.find("## " + heading));
  REQUIRE(start != std::string::npos);
  std::string text = page.substr(start + fence.size(), page.find("```\n", start) - start - fence.size());
  CHECK(loadPatchText(text, 48000).diagnostics.empty());
  return text;
}

}  // namespace

TEST_CASE("The stiff string's partials are stretched by its stiffness") {
  const Samples sound = playKey(recipe("A stiff string"), 45, 0.7);
  for (const int n : {1, 2, 5, 12, 20}) {
    const double hz = 110 * n * std::sqrt(1 + 0.0004 * n * n);
    CHECK(std::abs(cents(frequencyOf(between(sound, 0.02, 0.7), 48000, hz - 50, hz + 50), hz)) < 0.1);
  }
}

TEST_CASE("The Shepard tone rises an octave in eight seconds, at a steady level and with no click") {
  const Samples sound = Player(recipe("A Shepard tone")).play(10.1);
  const auto pitchAt = [&](double seconds) {
    return frequencyOf(between(sound, seconds - 0.1, seconds + 0.1), 48000, 441, 879);
  };
  CHECK(pitchAt(2) == Approx(440 * std::exp2(0.25)).epsilon(0.002));
  CHECK(pitchAt(6) == Approx(440 * std::exp2(0.75)).epsilon(0.002));
  CHECK(pitchAt(10) == Approx(pitchAt(2)).epsilon(0.002));
  for (int second = 1; second < 10; ++second)
    CHECK(rms(between(sound, second, second + 1)) == Approx(0.08 * std::sqrt(1.5)).epsilon(0.01));
  CHECK(decibels(clickLevel(between(sound, 7.9, 8.1))) < -70);
}

TEST_CASE("The ping-pong delay alternates sides at dotted eighths") {
  const Sound sound = Player(recipe("A ping-pong delay")).playStereo(1.6, unitImpulse(1));
  for (int echo = 1; echo <= 4; ++echo) {
    CHECK((echo % 2 == 1 ? sound.left : sound.right)[18000 * echo] == Approx(std::pow(0.5, echo)).margin(1e-5));
    CHECK((echo % 2 == 1 ? sound.right : sound.left)[18000 * echo] == Approx(0).margin(1e-5));
  }
}

TEST_CASE("The FM voice has six operators, mellows as it fades, holds, and ends") {
  Player player(recipe("Six-operator FM"));
  const std::vector<Node>& nodes = player.engine.show()->uses[0].patch->graph.nodes;
  CHECK(std::count_if(nodes.begin(), nodes.end(), [](const Node& node) { return node.type->name == "sine"; }) == 6);
  player.noteOn(57, 127);
  const Samples sound = player.play(8);
  CHECK(std::abs(partialAt(between(sound, 0, 0.1), 15 * 220)) > 0.005);
  CHECK(brightnessDb({sound.begin(), sound.begin() + 4800}) - brightnessDb({sound.end() - 4800, sound.end()}) > 6);
  CHECK(peak(between(sound, 7, 8)) > 0.003);
  player.noteOff(57);
  CHECK(player.playToTheEnd(1) < 0.4);
}

}  // namespace ringdown::test

#include <fmt/format.h>

#include <numbers>

#include "support/catch.hpp"
#include "support/measure.hpp"
#include "support/playing.hpp"

namespace ringdown::test {
namespace {

constexpr int fittedModeCount = 70;

double fittedModeHz(int mode) { return 440 * (std::floor(mode / 2.0) + 1) + mode % 2 * 1.5; }
double fittedModeDecay(int mode) { return 4.0 / (1 + mode); }

/// One note, at key 69, with more modes than any vector holds.
std::string fittedPatch(const std::string& keys = "", const std::string& voiceKeys = "") {
  std::string rows;
  for (int mode = 0; mode < fittedModeCount; ++mode) {
    rows += fmt::format("[69, {}, {}, -30, {}],", fittedModeHz(mode), fittedModeDecay(mode), mode);
  }
  return fmt::format(
      R"({{"voice": {{{} "out": "n", "nodes": {{"n": {{"type": "fitted", {} "notes": [[69, 0.002, 100]], "partials": [{}]}}}}}}}})",
      voiceKeys, keys, rows);
}

std::vector<double> fittedClosedForm(std::size_t frames) {
  std::vector<double> sum(frames);
  for (std::size_t n = 0; n < frames; ++n) {
    const double t = static_cast<double>(n) / 48000;
    for (int mode = 0; mode < fittedModeCount; ++mode) {
      sum[n] += std::pow(10, -1.5 - 3 * t / fittedModeDecay(mode)) *
                std::cos(2 * std::numbers::pi * fittedModeHz(mode) * t + mode);
    }
    const double part = std::min(1.0, static_cast<double>(n + 1) / 96);
    sum[n] *= part * part * (3 - 2 * part);
  }
  return sum;
}

}  // namespace

TEST_CASE("At one of its own notes, fitted plays that note's decaying cosines") {
  Player player(fittedPatch());
  player.noteOn(69);
  const Samples sound = player.play(0.3);
  CHECK(errorDb(sound, fittedClosedForm(sound.size())) < -65);
}

TEST_CASE("A second strike of fitted adds to what still rings") {
  Player player(fittedPatch("", R"("mode": "mono",)"));
  player.noteOn(69);
  const std::size_t gap = player.play(0.2).size();
  player.noteOn(69);
  const Samples sound = player.play(0.1);
  const std::vector<double> one = fittedClosedForm(gap + sound.size());
  std::vector<double> both(sound.size());
  for (std::size_t n = 0; n < both.size(); ++n) both[n] = one[n] + one[gap + n];
  CHECK(errorDb(sound, both) < -65);
}

TEST_CASE("The damper of fitted takes its dB a second, and unison scales the beats") {
  const auto levelDb = [](const std::string& keys, double from) {
    Player player(fittedPatch(keys));
    player.noteOn(69);
    return decibels(std::abs(partialAt(between(player.play(0.5), from, from + 0.02), 440)));
  };
  CHECK(levelDb("", 0.39) - levelDb(R"("damper": 50,)", 0.39) == Approx(20).margin(0.1));
  CHECK(levelDb(R"("unison": 2, "damping": 2,)", 0.09) == Approx(levelDb("", 0.19)).margin(0.1));
}

TEST_CASE("A fault in the tables of fitted is named with its line") {
  const auto [tables, cause] = GENERATE(table<std::string, std::string>({
      {"\"notes\": [\n[60, 0.002]]", "its key, its attack"},
      {"\"notes\": [\n[60, 0.002, 90, 40]]", "must rise"},
      {"\"notes\": [[60, 0, 90],\n[60, 0, 40]]", "twice"},
      {"\"notes\": [\n[60, 0, 90]]", "no modes"},
      {"\"notes\": [[60, 0, 90]], \"partials\": [\n[61, 260, 1, 0, 0]]", "not in \"notes\""},
      {"\"notes\": [[60, 0, 90]], \"knock\": [\n[60, 260, 1, 0]]", "needs 5 numbers, not 4"},
      {"\"notes\": [[60, 0, 90]], \"partials\": [\n[60, 260, -1, 0, 0]]", "decay must be"},
      {"\"notes\": [[60, 0, 90]], \"partials\": [\n[60, 260, 1, 900, 0]]", "level in dB must be"},
      {"\"notes\": [[60, 0, 90]], \"partials\": [\n60]", "a list of numbers"},
  }));
  CHECK_THROWS_WITH(patchFrom(R"({"voice": {"out": "n", "nodes": {"n": {"type": "fitted", )" + tables + "}}}}"),
                    mentions(":2:") && mentions(cause));
}

}  // namespace ringdown::test

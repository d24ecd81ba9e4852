// The factory's fitted instruments, against the recordings that they were made from.
#include <fmt/format.h>

#include "fit/hearing/likeness.hpp"
#include "fit/library/listening.hpp"
#include "patch/factory.hpp"
#include "patch/load/settings.hpp"
#include "sound_file/sound_clip.hpp"
#include "support/catch.hpp"
#include "support/corpus.hpp"
#include "support/playing.hpp"

namespace ringdown::test {
namespace {

constexpr std::array recordedInstruments{"piano", "wurlitzer", "marimba", "vibraphone", "nylon_guitar"};

std::vector<LibraryTake> takesIn(const std::filesystem::path& folder, const std::string& name) {
  std::vector<LibraryTake> takes = readLibrary(folder / name / (name + ".sfz")).takes;
  REQUIRE(takes.size() >= 10);
  for (LibraryTake& take : takes) take.key = take.namedKeys.at(0).value_or(0);
  return takes;
}

double distanceOf(const std::shared_ptr<const Patch>& patch, const LibraryTake& take) {
  Player player({withSettings(*patch, {"space=0"})});
  player.noteOn(take.key, static_cast<int>(take.velocity.value_or(0)));
  Sound sound = player.playStereo(3.2);
  for (std::size_t n = 0; n < sound.left.size(); ++n) sound.left[n] += sound.right[n];
  return distanceDb(samplesOf(take), sound.left);
}

/// Each row of the tables is a line that starts with its key.
std::shared_ptr<const Patch> withoutKey(const std::string& name, int key) {
  std::string text(factoryFile(name + ".json").value_or(""));
  const std::string start = fmt::format("\n[{},", key);
  for (std::size_t at = 0; (at = text.find(start, at)) != std::string::npos;) {
    const std::size_t end = text.find(']', at) + 1;
    text.erase(at, end - at + (text[end] == ',' ? 1 : 0));
  }
  return patchFrom(text, hearingRate);
}

/// The nearest other key at that velocity, resampled.
double samplersDistance(const std::vector<LibraryTake>& takes, const LibraryTake& take) {
  const auto apart = [&](const LibraryTake& other) {
    return other.key == take.key || other.velocity != take.velocity ? 999 : std::abs(other.key - take.key);
  };
  const auto nearest =
      std::min_element(takes.begin(), takes.end(), [&](auto& a, auto& b) { return apart(a) < apart(b); });
  const double speed = std::exp2((take.key - nearest->key) / 12.0);
  return distanceDb(samplesOf(take), resampledChannel(samplesOf(*nearest), hearingRate * speed, hearingRate));
}

}  // namespace

TEST_CASE("The key of every recorded note is found from its sound alone", "[bulk][corpus]") {
  const auto folder = corpusFolder("instruments");
  if (!folder) return;
  for (const char* name : recordedInstruments) {
    for (LibraryTake& take : takesIn(*folder, name)) {
      CAPTURE(take.name());
      listenTo(take);
      CHECK(take.pitch.key() == take.key);
    }
  }
}

TEST_CASE("Fitted instruments are close to their recordings, and beat a sampler on keys left out", "[bulk][corpus]") {
  const auto folder = corpusFolder("instruments");
  if (!folder) return;
  for (const std::string name : recordedInstruments) {
    const std::vector<LibraryTake> takes = takesIn(*folder, name);
    const auto [lowest, highest] =
        std::minmax_element(takes.begin(), takes.end(), [](auto& a, auto& b) { return a.key < b.key; });
    const auto whole = withoutKey(name, -1);
    double fitted = 0, leftOut = 0, sampler = 0, inner = 0;
    for (const LibraryTake& take : takes) {
      fitted += distanceOf(whole, take) / static_cast<double>(takes.size());
      if (take.key == lowest->key || take.key == highest->key) continue;
      leftOut += distanceOf(withoutKey(name, take.key), take);
      sampler += samplersDistance(takes, take);
      ++inner;
    }
    INFO(fmt::format("{}: fitted {:.1f} dB, left out {:.1f} dB, a sampler {:.1f} dB", name, fitted, leftOut / inner,
                     sampler / inner));
    CHECK(fitted < 2);
    CHECK(leftOut < 0.9 * sampler);
  }
}

}  // namespace ringdown::test

#include "fit/library/mapping.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "midi/note_name.hpp"

namespace ringdown {
namespace {

/// More than this add size and little else, as velocities between them are blended.
constexpr std::size_t mostTakesOfAKey = 5;
/// Takes that differ by less are the same note played again.
constexpr double leastForceStepDb = 1.5;

/// A way of reading the names, and what to add to the keys that it gives.
using Naming = std::pair<std::size_t, int>;

/// The one that the sound of most takes bears out, if it does so for half of them.
std::optional<Naming> namingOf(const std::vector<LibraryTake>& takes) {
  std::map<Naming, std::size_t> votes;
  for (const LibraryTake& take : takes) {
    for (std::size_t way = 0; way < take.namedKeys.size(); ++way) {
      const std::optional<int> named = take.namedKeys[way];
      if (!named) continue;
      if (take.pitch.isSure) votes[{way, take.pitch.key() - *named}] += 2;
      if (take.pitch.couldBe(*named)) ++votes[{way, 0}];
    }
  }
  const auto best = std::max_element(votes.begin(), votes.end(), [](auto& a, auto& b) { return a.second < b.second; });
  return best != votes.end() && best->second >= takes.size() ? std::optional(best->first) : std::nullopt;
}

void chooseKeys(Library& library) {
  const std::optional<Naming> naming = namingOf(library.takes);
  if (naming && naming->first == 0 && naming->second != 0) {
    library.warnings.push_back(
        fmt::format("the notes sound {} semitones {} than they are named, and are put where they sound",
                    std::abs(naming->second), naming->second > 0 ? "higher" : "lower"));
  }
  for (LibraryTake& take : library.takes) {
    take.key = take.pitch.key();
    const std::string heard = noteName(take.key);
    const int named = naming ? take.namedKeys[naming->first].value_or(-1000) + naming->second : -1;
    if (named < 0 || named > 127) {
      if (!take.pitch.isSure)
        library.warnings.push_back(fmt::format("{}: its pitch is unclear; it is taken for {}", take.name(), heard));
      continue;
    }
    if (named == take.key) continue;
    // A name that is an octave off also matches a partial, so there the sound wins if its own fundamental is heard.
    const bool isOctaveOff = std::abs(named - take.key) == 12 && take.pitch.hasPartialAt(take.key);
    if (!take.pitch.isSure || (take.pitch.couldBe(named) && !isOctaveOff)) take.key = named;
    library.warnings.push_back(fmt::format("{}: it is named as {} but sounds like {}; it is taken for {}", take.name(),
                                           noteName(named), heard, noteName(take.key)));
  }
}

/// Without names, the harder a note was played the louder it is, or at least the brighter if all were made as loud.
double forceDbOf(const LibraryTake& take) { return take.loudnessDb + 20 * take.brightnessOctaves; }

void chooseVelocities(std::vector<LibraryTake>& takes, Library& library) {
  const bool areNamed = std::all_of(takes.begin(), takes.end(), [](auto& take) { return take.velocity.has_value(); });
  const auto rank = [&](const LibraryTake& take) { return areNamed ? take.velocity.value_or(0) : forceDbOf(take); };
  std::multimap<double, const LibraryTake*> inOrder;
  for (const LibraryTake& take : takes) inOrder.emplace(rank(take), &take);
  std::vector<LibraryTake> distinct;
  for (const auto& [place, take] : inOrder) {
    if (distinct.empty() || place - rank(distinct.back()) >= (areNamed ? 1 : leastForceStepDb)) {
      distinct.push_back(*take);
    } else {
      library.passedOver["notes that repeat a key and velocity"].push_back(take->name());
    }
  }
  const std::size_t count = distinct.size();
  takes.clear();
  for (std::size_t i = 0; i < count; ++i) {
    const double spread = std::round((static_cast<double>(i) + 0.5) / static_cast<double>(count) * 127);
    if (!areNamed) distinct[i].velocity = count == 1 ? 100 : std::max(spread, 1.0);
    if (i * (mostTakesOfAKey - 1) >= takes.size() * (count - 1)) {
      takes.push_back(distinct[i]);
    } else {
      library.passedOver["velocities between those that are fitted"].push_back(distinct[i].name());
    }
  }
}

}  // namespace

TakesByKey mapTakes(Library& library) {
  chooseKeys(library);
  TakesByKey byKey;
  for (const LibraryTake& take : library.takes) byKey[take.key].push_back(take);
  for (auto& entry : byKey) chooseVelocities(entry.second, library);
  return byKey;
}

}  // namespace ringdown

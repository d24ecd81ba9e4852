#include "engine/show/matching.hpp"

#include <algorithm>
#include <string_view>

namespace ringdown {
namespace {

/// Pairs what is still free, test by test, so that the surest likeness is used first.
template <class... Tests>
Formers pairUp(std::size_t before, std::size_t after, Tests... tests) {
  Formers formers(after);
  std::vector<bool> taken(before);
  const auto pass = [&](const auto& matches) {
    for (std::size_t to = 0; to < after; ++to) {
      for (std::size_t from = 0; from < before && !formers[to]; ++from) {
        if (taken[from] || !matches(from, to)) continue;
        formers[to] = from;
        taken[from] = true;
      }
    }
  };
  (pass(tests), ...);
  return formers;
}

std::vector<std::vector<std::string_view>> instrumentsBySong(const Show& show) {
  std::vector<std::vector<std::string_view>> sources;
  for (const Song& song : show.songs) {
    sources.emplace_back();
    for (const Part& part : song.parts) sources.back().emplace_back(show.uses[part.chain[0]].source);
  }
  return sources;
}

}  // namespace

Formers formerSongs(const Show& before, const Show& after) {
  const auto old = instrumentsBySong(before);
  const auto now = instrumentsBySong(after);
  const auto sameName = [&](std::size_t from, std::size_t to) {
    return before.songs[from].name == after.songs[to].name;
  };
  const auto sameSounds = [&](std::size_t from, std::size_t to) { return old[from] == now[to]; };
  const auto samePlace = [](std::size_t from, std::size_t to) { return from == to; };
  return pairUp(
      old.size(), now.size(),
      [&](std::size_t from, std::size_t to) { return sameName(from, to) && sameSounds(from, to); }, sameName,
      [&](std::size_t from, std::size_t to) { return samePlace(from, to) && sameSounds(from, to); }, sameSounds,
      samePlace);
}

Formers formerUses(const Show& before, const std::vector<std::size_t>& old, const Show& after,
                   const std::vector<std::size_t>& uses) {
  const auto samePatch = [&](std::size_t from, std::size_t to) {
    return before.uses[old[from]].source == after.uses[uses[to]].source;
  };
  const auto sameName = [&](std::size_t from, std::size_t to) {
    return samePatch(from, to) && before.uses[old[from]].name == after.uses[uses[to]].name;
  };
  return pairUp(old.size(), uses.size(), sameName, samePatch);
}

}  // namespace ringdown

#include "show/show.hpp"

#include "base/text.hpp"
#include "patch/load/load.hpp"

namespace ringdown {
namespace {

std::string stemOf(const Patch& patch) { return patch.path.empty() ? patch.factoryName : patch.path.stem().string(); }

}  // namespace

std::string Show::knobName(KnobId knob) const {
  return isPatchList() ? param(knob).name : uses[knob.use].name + "." + param(knob).name;
}

std::vector<std::size_t> Show::usesOf(std::size_t song) const {
  std::vector<std::size_t> found;
  for (const Part& part : songs[song].parts) found.insert(found.end(), part.chain.begin(), part.chain.end());
  found.insert(found.end(), master.begin(), master.end());
  return found;
}

std::vector<KnobId> Show::knobsOf(std::size_t song) const {
  std::vector<KnobId> knobs;
  for (const std::size_t use : usesOf(song)) {
    for (const std::size_t index : paramsAsWritten(*uses[use].patch)) knobs.push_back({use, index});
  }
  return knobs;
}

std::optional<std::size_t> Show::findSong(const std::string& songName) const {
  const std::string wanted = lowerCase(songName);
  for (std::size_t song = 0; song < songs.size(); ++song) {
    if (lowerCase(songs[song].name) == wanted) return song;
  }
  for (std::size_t song = 0; song < songs.size(); ++song) {
    if (songs[song].parts.size() != 1) continue;
    const Patch& patch = *uses[songs[song].parts[0].chain[0]].patch;
    if (lowerCase(patch.name) == wanted || lowerCase(stemOf(patch)) == wanted) return song;
  }
  return {};
}

Show showOfPatches(const std::vector<std::shared_ptr<const Patch>>& patches) {
  Show show{.sampleRate = patches.at(0)->sampleRate};
  for (const auto& patch : patches) {
    show.songs.push_back({.name = patch->name, .parts = {{.chain = {show.uses.size()}}}});
    show.uses.push_back({stemOf(*patch), patch->path.empty() ? patch->factoryName : patch->path.string(), patch});
  }
  return show;
}

}  // namespace ringdown

#include "session/knob_store.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/error.hpp"
#include "base/text.hpp"
#include "session/user_folders.hpp"

namespace ringdown {

std::vector<KnobId> allKnobs(const Show& show) {
  std::vector<KnobId> knobs;
  for (std::size_t use = 0; use < show.uses.size(); ++use) {
    for (std::size_t param = 0; param < show.uses[use].patch->params.size(); ++param) knobs.push_back({use, param});
  }
  return knobs;
}

bool hasMoved(double value, const Param& param) { return std::abs(value - param.value) > 1e-6 * std::abs(value); }

std::string songKey(const Show& show, std::size_t song) {
  const std::string& name = show.songs[song].name;
  const auto earlier = std::count_if(show.songs.begin(), show.songs.begin() + static_cast<std::ptrdiff_t>(song),
                                     [&](const Song& other) { return other.name == name; });
  return earlier == 0 ? name : fmt::format("{} #{}", name, earlier + 1);
}

std::vector<std::string> knobPrefixes(const Show& show) {
  std::vector<std::string> prefixes(show.uses.size());
  for (std::size_t song = 0; song < show.songs.size(); ++song) {
    const std::string key = songKey(show, song);
    for (const Part& part : show.songs[song].parts) {
      for (const std::size_t use : part.chain) prefixes[use] = fmt::format("{}/{}.", key, show.uses[use].name);
    }
  }
  for (const std::size_t use : show.master) prefixes[use] = show.uses[use].name + ".";
  return prefixes;
}

std::vector<KnobStore::Home> KnobStore::homesOf(const Show& show) {
  std::vector<Home> homes;
  if (!show.isPatchList()) {
    for (std::string& prefix : knobPrefixes(show)) homes.push_back({show.path.string() + ".knobs", std::move(prefix)});
    return homes;
  }
  const std::filesystem::path folder = configurationFolder();
  std::map<std::string, int> counts;
  for (const PatchUse& use : show.uses) {
    const Patch& patch = *use.patch;
    const std::string stem = (patch.path.empty() ? folder / patch.factoryName : patch.path).string();
    const int count = ++counts[std::filesystem::path(stem).lexically_normal().string()];
    if (patch.path.empty() && folder.empty()) {
      homes.emplace_back();
    } else if (count == 1) {
      homes.push_back({stem + ".knobs"});
    } else {
      homes.push_back({fmt::format("{}.{}.knobs", stem, count), "", stem + ".knobs"});
    }
  }
  return homes;
}

const SavedKnobs& KnobStore::contents(const Home& home) {
  const auto [entry, isNew] = files_.try_emplace(home.file);
  if (!isNew) return entry->second;
  std::error_code ignored;
  if (!home.inheritsFrom.empty() && !std::filesystem::exists(home.file, ignored))
    return entry->second = contents({home.inheritsFrom});
  try {
    entry->second = readKnobFile(home.file).knobs;
    if (!entry->second.empty()) log_.say("Using the knobs saved in " + printable(home.file.string()));
  } catch (const Error& error) {
    log_.say(error.what());
  }
  return entry->second;
}

std::vector<SavedKnob> KnobStore::find(const Show& show, const std::vector<KnobId>& knobs) {
  const std::vector<Home> homes = homesOf(show);
  const std::lock_guard lock(mutex_);
  std::vector<SavedKnob> found;
  for (const KnobId knob : knobs) {
    const SavedKnobs& saved = contents(homes[knob.use]);
    const auto entry = saved.find(homes[knob.use].prefix + show.param(knob).name);
    found.push_back(entry != saved.end() ? entry->second : SavedKnob());
  }
  return found;
}

std::filesystem::path KnobStore::save(const Show& show, std::size_t use, const std::vector<Change>& changes,
                                      Field field) {
  const std::vector<Home> homes = homesOf(show);
  const Home& home = homes[use];
  if (home.file.empty()) throw Error("there is nowhere to keep a factory patch's knobs: set HOME or XDG_CONFIG_HOME");
  std::error_code ignored;
  // Read afresh, since another program may have saved other knobs.
  KnobFile file = readKnobFile(home.file);
  if (!home.inheritsFrom.empty() && !std::filesystem::exists(home.file, ignored)) {
    const std::lock_guard lock(mutex_);
    file.knobs = contents(home);
  }
  for (const Change& change : changes) {
    SavedKnob& saved = file.knobs[homes[change.knob.use].prefix + show.param(change.knob).name];
    if (field == Field::value) saved.value = change.saved.value;
    if (field == Field::controller) saved.controller = change.saved.controller;
  }
  writeKnobFile(home.file, file);
  const std::lock_guard lock(mutex_);
  files_[home.file] = std::move(file.knobs);
  return home.file;
}

}  // namespace ringdown

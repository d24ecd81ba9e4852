#include "session/set_list.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "base/error.hpp"
#include "base/text.hpp"
#include "patch/factory.hpp"

namespace ringdown {
namespace {

SetListEntry loadEntry(const std::string& source, double sampleRate) {
  const FileWatch::Time now = std::chrono::system_clock::now();
  return {source, loadPatch(source, sampleRate), now};
}

/// Every run of digits is padded to one width, so that plain comparison orders numbers by value.
std::string sortingKey(const std::string& name) {
  constexpr std::size_t width = 20;
  std::string key;
  for (std::size_t at = 0; at < name.size();) {
    const std::size_t digits = std::min(name.find_first_not_of("0123456789", at), name.size()) - at;
    if (digits > 0 && digits < width) key.append(width - digits, '0');
    key += name.substr(at, std::max<std::size_t>(digits, 1));
    at += std::max<std::size_t>(digits, 1);
  }
  return lowerCase(key);
}

/// The order that people expect of file names: without regard to case, and with 2 before 10.
bool comesBefore(const std::string& a, const std::string& b) {
  return std::pair(sortingKey(a), a) < std::pair(sortingKey(b), b);
}

std::filesystem::path identityOf(const std::filesystem::path& file) {
  std::error_code ignored;
  return std::filesystem::weakly_canonical(file, ignored);
}

std::vector<SetListEntry> loadFolder(const std::string& folder, double sampleRate) {
  std::vector<std::string> files;
  std::error_code failure;
  for (const auto& entry : std::filesystem::directory_iterator(folder, failure)) {
    const std::string name = lowerCase(entry.path().filename().string());
    std::error_code ignored;
    // Hidden files are editors' locks and the "._" twins that macOS leaves on memory sticks.
    if (name.starts_with('.') || name.ends_with("schema.json") || entry.is_directory(ignored)) continue;
    if (name.ends_with(".json") || name.ends_with(".jsonc")) files.push_back(entry.path().string());
  }
  if (failure) throw Error(fmt::format("{}: cannot read it: {}", printable(folder), failure.message()));
  std::sort(files.begin(), files.end(), comesBefore);

  std::vector<SetListEntry> entries;
  std::set<std::filesystem::path> modules;
  for (const std::string& file : files) {
    entries.push_back(loadEntry(file, sampleRate));
    for (const std::filesystem::path& used : entries.back().loaded.files) {
      if (identityOf(used) != identityOf(file)) modules.insert(identityOf(used));
    }
  }
  std::erase_if(entries, [&](const SetListEntry& entry) { return modules.contains(identityOf(entry.source)); });
  if (!entries.empty()) return entries;
  // A folder of samples called "drums" must not hide the factory patch of that name.
  const std::vector<std::string> factory = factoryPatchNames();
  if (std::binary_search(factory.begin(), factory.end(), folder)) return {loadEntry(folder, sampleRate)};
  throw Error(printable(folder) + ": there is no patch (a .json file) in this folder");
}

}  // namespace

std::vector<SetListEntry> loadSetList(const std::vector<std::string>& arguments, double sampleRate, Lookup lookup) {
  std::vector<SetListEntry> entries;
  for (const std::string& argument : arguments) {
    std::error_code ignored;
    if (lookup == Lookup::factoryOnly) {
      entries.push_back({argument, loadFactoryPatch(argument, sampleRate)});
    } else if (std::filesystem::is_directory(argument, ignored)) {
      for (SetListEntry& entry : loadFolder(argument, sampleRate)) entries.push_back(std::move(entry));
    } else {
      entries.push_back(loadEntry(argument, sampleRate));
    }
  }
  if (arguments.empty()) {
    for (const std::string& name : factoryPatchNames()) {
      SetListEntry entry{name, loadFactoryPatch(name, sampleRate)};
      const bool effect = entry.loaded.patch && entry.loaded.patch->layers.empty();
      if (!effect) entries.push_back(std::move(entry));
    }
    if (entries.empty()) throw Error("this build has no factory instruments: name a patch");
  }

  std::string errors;
  for (const SetListEntry& entry : entries) {
    try {
      entry.loaded.orThrow();
    } catch (const Error& error) {
      errors += (errors.empty() ? "" : "\n") + std::string(error.what());
    }
  }
  if (!errors.empty()) throw Error(errors);
  return entries;
}

}  // namespace ringdown

#include "show/patch_list.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <set>

#include "base/error.hpp"
#include "base/text.hpp"
#include "show/file_kind.hpp"

namespace ringdown {
namespace {

/// The factory patches that have voices, by program number. Players store these numbers, so a new patch goes last.
constexpr std::array programs{"bass",    "bells",          "brass",       "choir",        "clavinet",
                              "drums",   "electric_piano", "gamelan",     "glass",        "guitar",
                              "lead",    "marimba",        "mpe",         "music_box",    "organ",
                              "pad",     "strings",        "sympathetic", "vibraphone",   "supersaw",
                              "acid",    "arpeggio",       "generative",  "drum_machine", "west_coast",
                              "vocoder", "piano",          "wurlitzer",   "nylon_guitar"};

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

std::vector<std::string> patchesInFolder(const std::string& folder, const PatchLoader& loadPatch) {
  std::vector<std::string> files;
  std::error_code failure;
  for (const auto& entry : std::filesystem::directory_iterator(folder, failure)) {
    const std::string name = lowerCase(entry.path().filename().string());
    std::error_code ignored;
    // Hidden files are editors' locks and the "._" twins that macOS leaves on memory sticks.
    if (name.starts_with('.') || name.ends_with("schema.json") || entry.is_directory(ignored)) continue;
    if (!name.ends_with(".json") && !name.ends_with(".jsonc")) continue;
    if (kindOfFile(entry.path()) == FileKind::patch) files.push_back(entry.path().string());
  }
  if (failure) throw Error(fmt::format("{}: cannot read it: {}", printable(folder), failure.message()));
  std::sort(files.begin(), files.end(), comesBefore);

  std::set<std::filesystem::path> modules;
  for (const std::string& file : files) {
    for (const std::filesystem::path& used : loadPatch(file).files) {
      if (identityOf(used) != identityOf(file)) modules.insert(identityOf(used));
    }
  }
  std::erase_if(files, [&](const std::string& file) { return modules.contains(identityOf(file)); });
  if (!files.empty()) return files;
  // A folder of samples called "drums" must not hide the factory patch of that name.
  if (isFactoryPatch(folder)) return {folder};
  throw Error(printable(folder) + ": there is no patch (a .json file) in this folder");
}

}  // namespace

std::vector<std::string> listPatchSources(const ShowRequest& request, const PatchLoader& loadPatch) {
  std::vector<std::string> sources;
  for (const std::string& argument : request.arguments) {
    std::error_code ignored;
    if (request.lookup == Lookup::factoryOnly) {
      sources.push_back(factorySource(argument));
    } else if (std::filesystem::is_directory(argument, ignored)) {
      for (std::string& file : patchesInFolder(argument, loadPatch)) sources.push_back(std::move(file));
    } else {
      sources.push_back(argument);
    }
  }
  if (request.arguments.empty()) {
    for (const char* name : programs) sources.push_back(factorySource(name));
  }
  return sources;
}

}  // namespace ringdown

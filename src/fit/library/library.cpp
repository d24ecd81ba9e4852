#include "fit/library/library.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "base/error.hpp"
#include "base/file.hpp"
#include "base/text.hpp"
#include "fit/library/file_name.hpp"
#include "fit/library/sfz_notes.hpp"

namespace ringdown {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t mostFolderEntries = 100'000;

/// Libraries are often made where the case of a name does not matter.
fs::path findIgnoringCase(const fs::path& folder, const fs::path& relative) {
  std::error_code error;
  fs::path found = folder;
  for (const fs::path& part : relative) {
    const fs::path parent = std::exchange(found, found / part);
    if (fs::exists(found, error)) continue;
    for (fs::directory_iterator entry(parent, error), end; entry != end; entry.increment(error)) {
      if (lowerCase(entry->path().filename().string()) == lowerCase(part.string())) found = entry->path();
    }
  }
  return found;
}

Library readSfzLibrary(const fs::path& path) {
  const fs::path folder = path.has_parent_path() ? path.parent_path() : ".";
  const auto read = [&](const std::string& name) {
    const fs::path file = findIgnoringCase(folder, name);
    std::error_code error;
    if (fs::exists(file, error) && !fs::is_regular_file(file, error)) throw Error(printable(name) + " is not a file");
    return readFile(file, mostSfzBytes);
  };
  Library library = sfzNotes(parseSfz(path.string(), readFile(path, mostSfzBytes), read));
  for (LibraryTake& take : library.takes) take.path = findIgnoringCase(folder, take.path);
  return library;
}

Library readFolder(const fs::path& folder) {
  std::vector<fs::path> files;
  std::error_code error;
  std::size_t entries = 0;
  for (fs::recursive_directory_iterator entry(folder, error), end; entry != end; entry.increment(error)) {
    if (++entries > mostFolderEntries) {
      throw Error(fmt::format("{} holds over {} files; name the folder of one instrument", printable(folder.string()),
                              mostFolderEntries));
    }
    if (entry->path().filename().string().starts_with('.')) {
      entry.disable_recursion_pending();
    } else if (std::error_code ignored; !entry->is_directory(ignored)) {
      files.push_back(entry->path());
    }
  }
  if (error) throw Error(fmt::format("cannot read {}: {}", printable(folder.string()), error.message()));
  std::sort(files.begin(), files.end());
  Library library;
  for (const fs::path& file : files) {
    LibraryTake take{file};
    const std::string reason = readFileName(file.lexically_relative(folder), take);
    if (reason.empty()) {
      library.takes.push_back(take);
    } else {
      library.passedOver[reason].push_back(take.name());
    }
  }
  spreadRanks(library.takes);
  return library;
}

}  // namespace

std::string LibraryTake::name() const { return printable(path.filename().string()); }

bool isLibrary(const fs::path& path) {
  std::error_code ignored;
  return fs::is_directory(path, ignored) || lowerCase(path.extension().string()) == ".sfz";
}

Library readLibrary(const fs::path& path) {
  std::error_code ignored;
  return fs::is_directory(path, ignored) ? readFolder(path) : readSfzLibrary(path);
}

}  // namespace ringdown

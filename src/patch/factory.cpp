#include "patch/factory.hpp"

#include <algorithm>
#include <filesystem>
#include <span>

#include "base/embedded.hpp"

namespace ringdown {

std::span<const EmbeddedFile> factoryFiles();

namespace {

std::vector<std::string> stemsIn(const std::filesystem::path& folder) {
  std::vector<std::string> stems;
  for (const EmbeddedFile& file : factoryFiles()) {
    const std::filesystem::path path(file.path);
    if (path.parent_path() == folder) stems.push_back(path.stem().string());
  }
  std::sort(stems.begin(), stems.end());
  return stems;
}

}  // namespace

std::optional<std::string_view> factoryFile(std::string_view path) { return findEmbedded(factoryFiles(), path); }

std::vector<std::string> factoryPatchNames() { return stemsIn(""); }

std::vector<std::string> libraryModuleNames() { return stemsIn("lib"); }

}  // namespace ringdown

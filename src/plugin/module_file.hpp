// The binary that every bundle gets a copy of: the engine behind its LV2 wrapper.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace ringdown {

class ModuleFile {
 public:
  /// Finds it beside the program, or where it is installed. Throws Error.
  ModuleFile();

  std::string bytesWithUri(const std::string& uri) const;
  /// The shared libraries that it loads, but for the C and C++ runtimes, each under the name that it is asked for by.
  const std::vector<std::filesystem::path>& libraries() const { return libraries_; }

 private:
  std::string bytes_;
  std::size_t uriOffset_ = 0;
  std::vector<std::filesystem::path> libraries_;
};

}  // namespace ringdown

// `fit` for a whole library.
#pragma once

#include <optional>
#include <string>

namespace ringdown {

struct LibraryFitRequest {
  std::string libraryPath;
  std::string patchPath;
  std::optional<std::string> plotPath;
  int mostModes = 0;
};

/// Writes the files, and reports on standard output. Throws Error.
void runLibraryFit(const LibraryFitRequest& request);

}  // namespace ringdown

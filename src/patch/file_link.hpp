#pragma once

#include <filesystem>
#include <string>

namespace ringdown {

/// In the file `from`, the path `written` led to the file `to`.
struct FileLink {
  std::filesystem::path from;
  std::string written;
  std::filesystem::path to;
};

}  // namespace ringdown

#pragma once

#include <optional>
#include <span>
#include <string_view>

namespace ringdown {

/// A file that cmake/Embed.cmake built into the program.
struct EmbeddedFile {
  std::string_view path;
  std::string_view bytes;
};

inline std::optional<std::string_view> findEmbedded(std::span<const EmbeddedFile> files, std::string_view path) {
  for (const EmbeddedFile& file : files) {
    if (file.path == path) return file.bytes;
  }
  return {};
}

}  // namespace ringdown

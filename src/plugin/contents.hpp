// What a bundle holds. The export writes it as contents.json, and the plug-in reads that.
#pragma once

#include <cstddef>
#include <filesystem>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "patch/patch.hpp"

namespace ringdown {

inline constexpr const char* contentsFileName = "contents.json";
inline constexpr const char* patchFolderName = "patch";
inline constexpr std::size_t mostBundledBytes = std::size_t{1} << 31;

/// A copy, byte for byte, of a file that loading the patch read.
struct BundledFile {
  /// A path as this file writes it, and the index of the file that it leads to.
  struct Link {
    std::string written;
    std::size_t file = 0;
  };

  std::string name;
  std::string checksum;
  std::vector<Link> links;
};

struct BundleContents {
  std::string uri;
  std::string source;       ///< What was exported: an absolute path, or "factory:NAME".
  std::string factoryName;  ///< Of a patch that is built into the engine, and so has no files.
  bool isLimited = true;
  std::vector<std::string> ports;  ///< Their symbols, by index.
  std::vector<BundledFile> files;  ///< The patch first.
};

std::string checksumOf(std::string_view bytes);

std::string contentsText(const BundleContents& contents);

/// Throws Error.
BundleContents readContents(const std::filesystem::path& bundle);

/// Reads nothing outside the bundle. Throws Error, also for a file that is not as it was exported.
std::shared_ptr<const Patch> loadBundledPatch(const std::filesystem::path& bundle, const BundleContents& contents,
                                              double sampleRate);

}  // namespace ringdown

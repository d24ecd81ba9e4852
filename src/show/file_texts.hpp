#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <system_error>
#include <utility>

namespace ringdown {

/// Copies of text files, which are found however their paths are spelled.
struct FileTexts {
  std::map<std::string, std::string> byPath;

  void add(const std::filesystem::path& file, std::string text) { byPath[keyOf(file)] = std::move(text); }
  /// Null without a copy.
  const std::string* find(const std::filesystem::path& file) const {
    const auto found = byPath.empty() ? byPath.end() : byPath.find(keyOf(file));
    return found != byPath.end() ? &found->second : nullptr;
  }

  static std::string keyOf(const std::filesystem::path& file) {
    std::error_code ignored;
    return std::filesystem::weakly_canonical(std::filesystem::absolute(file, ignored), ignored).string();
  }
};

}  // namespace ringdown

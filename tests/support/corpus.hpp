// Public test data, which is not part of the project. RINGDOWN_CORPUS names its folder.
#pragma once

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <map>
#include <optional>
#include <sstream>
#include <string>
#include <vector>

#include "support/catch.hpp"

namespace ringdown::test {

/// Gives nothing when the data is not there. Tag the test case [corpus], and ctest then counts it as skipped.
inline std::optional<std::filesystem::path> corpusFolder(const std::string& name) {
  const char* root = std::getenv("RINGDOWN_CORPUS");
  if (root != nullptr && *root != '\0') return std::filesystem::path(root) / name;
  WARN("Skipped: RINGDOWN_CORPUS does not name the folder that holds " << name);
  return {};
}

/// The rows of a tab-separated table, by the names in its first line.
inline std::vector<std::map<std::string, std::string>> readTable(const std::filesystem::path& path) {
  std::ifstream file(path);
  std::vector<std::string> names;
  std::vector<std::map<std::string, std::string>> rows;
  for (std::string line; std::getline(file, line);) {
    std::istringstream cells(line);
    if (names.empty()) {
      for (std::string name; std::getline(cells, name, '\t');) names.push_back(name);
    } else {
      auto& row = rows.emplace_back();
      for (const std::string& name : names) std::getline(cells, row[name], '\t');
    }
  }
  INFO(path);
  REQUIRE_FALSE(rows.empty());
  return rows;
}

}  // namespace ringdown::test

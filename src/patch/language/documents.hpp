// Finds, reads and parses the files of one load, within the limits that they share.
#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "patch/json/json.hpp"
#include "patch/limits.hpp"

namespace ringdown {

struct Origin {
  std::filesystem::path path;
  bool isEmbedded = false;  ///< Then `path` is as factoryFile() takes it.

  bool operator==(const Origin&) const = default;
};

struct Document {
  Origin origin;
  std::string bytes;
};

class Documents {
 public:
  explicit Documents(Report& report) : report_(report) {}

  /// The file that a string in `from` names: beside `from`, or else built in. Reports why there is none.
  std::optional<Document> find(const Json& name, const Origin& from);
  /// Lives as long as this does. Null after an error.
  const Json* parse(const Document& document);

  std::vector<std::filesystem::path> filesSought;  ///< Those read, and those that would have been had they existed.
  std::size_t digest = 0;                          ///< Of the files that find() has read.

 private:
  std::optional<Document> readFromDisk(const Json& name, const std::filesystem::path& path);
  bool charge(const Json& name, std::size_t bytes);

  Report& report_;
  std::deque<Json> roots_;
  std::map<std::string, std::uint32_t> texts_;
  std::size_t bytes_ = 0;
  std::size_t lookups_ = 0;
  std::size_t valuesLeft_ = limits::jsonValues;
};

/// The path in a JSON string, which may have been written on Windows.
std::filesystem::path writtenPath(const Json& name);

/// As diagnostics show it.
std::string displayName(const Origin& origin);

}  // namespace ringdown

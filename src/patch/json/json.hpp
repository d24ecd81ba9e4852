// JSON in which every value knows where it was written.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "patch/json/report.hpp"

namespace ringdown {

struct Json {
  enum class Kind : std::uint8_t { null, boolean, number, string, array, object };

  Kind kind = Kind::null;
  Spot spot;
  Spot keySpot;           ///< Where its key is, for a member of an object. Otherwise `spot`.
  std::uint32_t end = 0;  ///< The offset just past the value.
  std::string key;
  double number = 0;  ///< 0 or 1 for a boolean.
  std::string text;
  std::vector<Json> items;  ///< An object's are sorted by key, so that nothing later can depend on their order.

  bool is(Kind wanted) const { return kind == wanted; }
};

/// Parses one of the report's texts, with comments and trailing commas. Slips whose meaning is plain, such as a missing
/// comma, are reported and read as meant, so that later errors are found too. Each value uses up one of `valuesLeft`.
std::optional<Json> parseJson(Report& report, std::uint32_t file, std::size_t& valuesLeft);

/// In quotes, with escapes.
std::string jsonString(const std::string& text);
/// Likewise, with all but ASCII escaped, so that it suits a file in any encoding.
std::string asciiJsonString(const std::string& text);

}  // namespace ringdown

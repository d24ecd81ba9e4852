#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "base/diagnostic.hpp"

namespace ringdown {

/// A decoded file that can turn a byte offset into a line and a column without rescanning, however long the line.
class SourceText {
 public:
  SourceText(std::string name, std::string text);

  const std::string& text() const { return text_; }
  Place place(std::size_t offset) const;
  /// The offset of a place, or nothing for a place in another file.
  std::optional<std::size_t> offsetOf(const Place& place) const;
  /// A diagnostic with its place and excerpt filled in.
  Diagnostic pointAt(std::size_t offset) const;
  /// The offset of byte `index` of the JSON string whose quote is at `quote`, allowing for its escapes.
  std::size_t offsetInString(std::size_t quote, std::size_t index) const;

 private:
  std::size_t lineOf(std::size_t offset) const;
  std::size_t charactersBefore(std::size_t offset) const;

  std::string name_;
  std::string text_;
  std::vector<unsigned> lineStarts_{0};
  std::vector<unsigned> charactersBeforeChunk_;
};

}  // namespace ringdown

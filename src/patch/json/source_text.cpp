#include "patch/json/source_text.hpp"

#include <algorithm>
#include <cstdlib>
#include <string_view>
#include <utility>

#include "base/text.hpp"

namespace ringdown {
namespace {

constexpr std::size_t chunkBytes = 128;

std::size_t characterCount(std::string_view text) {
  return static_cast<std::size_t>(std::count_if(text.begin(), text.end(), startsCharacter));
}

}  // namespace

SourceText::SourceText(std::string name, std::string text) : name_(std::move(name)), text_(std::move(text)) {
  unsigned characters = 0;
  for (std::size_t at = 0; at <= text_.size(); ++at) {
    if (at % chunkBytes == 0) charactersBeforeChunk_.push_back(characters);
    if (startsCharacter(text_[at])) ++characters;
    if (text_[at] == '\n') lineStarts_.push_back(static_cast<unsigned>(at + 1));
  }
}

std::size_t SourceText::lineOf(std::size_t offset) const {
  return static_cast<std::size_t>(std::upper_bound(lineStarts_.begin(), lineStarts_.end(), offset) -
                                  lineStarts_.begin() - 1);
}

std::size_t SourceText::charactersBefore(std::size_t offset) const {
  const std::size_t chunk = offset / chunkBytes;
  return charactersBeforeChunk_[chunk] +
         characterCount(std::string_view(text_).substr(chunk * chunkBytes, offset % chunkBytes));
}

Place SourceText::place(std::size_t offset) const {
  offset = std::min(offset, text_.size());
  const std::size_t line = lineOf(offset);
  const std::size_t column = charactersBefore(offset) - charactersBefore(lineStarts_[line]);
  return {name_, static_cast<int>(line + 1), static_cast<int>(column + 1)};
}

std::optional<std::size_t> SourceText::offsetOf(const Place& place) const {
  const auto line = static_cast<std::size_t>(place.line - 1);
  if (place.file != name_ || line >= lineStarts_.size()) return {};
  std::size_t offset = lineStarts_[line];
  for (int column = 1; column < place.column && offset < text_.size();)
    column += startsCharacter(text_[++offset]) ? 1 : 0;
  return offset;
}

Diagnostic SourceText::pointAt(std::size_t offset) const {
  constexpr std::size_t bytesBefore = 90;
  constexpr std::size_t bytesShown = 120;
  offset = std::min(offset, text_.size());
  const std::size_t line = lineOf(offset);
  const std::size_t lineEnd = line + 1 < lineStarts_.size() ? lineStarts_[line + 1] - 1 : text_.size();
  const std::size_t lineStart = std::min(text_.find_first_not_of(" \t", lineStarts_[line]), offset);
  const bool fits = lineEnd - lineStart <= bytesShown;
  std::size_t from = fits ? lineStart : offset - std::min(offset - lineStart, bytesBefore);
  std::size_t to = std::min(lineEnd, from + bytesShown);
  while (from < offset && !startsCharacter(text_[from])) ++from;
  while (to < lineEnd && !startsCharacter(text_[to])) ++to;

  std::string before = (from > lineStart ? "..." : "") + text_.substr(from, offset - from);
  Diagnostic diagnostic{.place = place(offset)};
  diagnostic.excerpt = before + text_.substr(offset, to - offset) + (to < lineEnd ? "..." : "");
  std::replace(before.begin(), before.end(), '\t', ' ');
  diagnostic.excerptColumn = static_cast<int>(characterCount(printable(before)) + 1);
  return diagnostic;
}

std::size_t SourceText::offsetInString(std::size_t quote, std::size_t index) const {
  std::size_t at = quote + 1;
  for (std::size_t decoded = 0; decoded < index && at < text_.size();) {
    if (text_.compare(at, 2, "\\u") == 0) {
      const unsigned long code = std::strtoul(text_.substr(at + 2, 4).c_str(), nullptr, 16);
      const bool isHalfOfPair = code >= 0xD800 && code < 0xE000;
      decoded += code < 0x80 ? 1 : code < 0x800 || isHalfOfPair ? 2 : 3;
      at += 6;
    } else {
      at += text_[at] == '\\' ? 2 : 1;
      ++decoded;
    }
  }
  return at;
}

}  // namespace ringdown

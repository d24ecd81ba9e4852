#include "patch/json/editor.hpp"

#include <algorithm>
#include <utility>

#include "base/text.hpp"
#include "patch/limits.hpp"

namespace ringdown {
namespace {

/// How a file that decodeText() reads holds its ASCII characters.
class AsciiLayout {
 public:
  explicit AsciiLayout(std::string_view bytes) : bytes_(bytes) {
    if (bytes.starts_with("\xFF\xFE") || bytes.starts_with("\xFE\xFF") || bytes.substr(0, 2).find('\0') < 2) {
      width_ = 2;
      lowByte_ = bytes[0] == '\0' || bytes[0] == '\xFE' ? 1 : 0;
    }
    for (std::size_t at = 0; at < bytes.size() && lineEnd_.empty(); at += width_) {
      if (asciiAt(at) == '\n') lineEnd_ = "\n";
      if (asciiAt(at) == '\r') lineEnd_ = asciiAt(at + width_) == '\n' ? "\r\n" : "\r";
    }
  }

  /// Of the ASCII character that has `count` others before it. A line end counts as one.
  std::size_t offsetOf(std::size_t count) const {
    std::size_t at = 0;
    for (; at < bytes_.size() && (count > 0 || asciiAt(at) == '\0'); at += width_) {
      if (asciiAt(at) == '\r' && asciiAt(at + width_) == '\n') at += width_;
      if (asciiAt(at) != '\0') --count;
    }
    return at;
  }

  std::string encoded(std::string_view ascii) const {
    std::string bytes;
    for (const char character : ascii) {
      for (const char unit : character == '\n' && !lineEnd_.empty() ? lineEnd_ : std::string(1, character)) {
        bytes.append(width_, '\0');
        bytes[bytes.size() - width_ + lowByte_] = unit;
      }
    }
    return bytes;
  }

 private:
  /// 0 for anything else.
  char asciiAt(std::size_t at) const {
    if (at + width_ > bytes_.size() || (width_ == 2 && bytes_[at + 1 - lowByte_] != '\0')) return '\0';
    return static_cast<unsigned char>(bytes_[at + lowByte_]) < 0x80 ? bytes_[at + lowByte_] : '\0';
  }

  std::string_view bytes_;
  std::size_t width_ = 1;
  std::size_t lowByte_ = 0;
  std::string lineEnd_;
};

/// The last of a container's items that starts before `offset`, or null.
const Json* itemBefore(const Json& container, std::size_t offset) {
  const Json* last = nullptr;
  for (const Json& item : container.items) {
    if (item.spot.offset < offset && (last == nullptr || item.spot.offset > last->spot.offset)) last = &item;
  }
  return last;
}

}  // namespace

JsonEditor::JsonEditor(std::string name, std::string bytes) : name_(std::move(name)), bytes_(std::move(bytes)) {
  parse();
}

void JsonEditor::replace(const Json& value, const std::string& text) {
  splice(value.spot.offset, value.end, text);
  parse();
}

void JsonEditor::append(const Json& container, const std::string& text) {
  const Json* last = itemBefore(container, container.end);
  const std::size_t close = container.end - 1;
  const std::size_t at = this->text().find_last_not_of(" \t\n", close - 1) + 1;
  std::string lineBreak;
  if (lineStart(close) > at) {
    lineBreak = "\n" + indentOfLine(close) + "  ";
    const bool isBelowOpening = last != nullptr && lineStart(last->keySpot.offset) > container.spot.offset;
    if (isBelowOpening) lineBreak = "\n" + indentOfLine(last->keySpot.offset);
  }
  std::string added = lineBreak.empty() && last != nullptr ? " " : lineBreak;
  for (const char character : text) added += character == '\n' ? lineBreak : std::string(1, character);
  splice(at, at, added);
  if (last != nullptr && commaAfter(*last) == std::string::npos) splice(last->end, last->end, ",");
  parse();
}

void JsonEditor::remove(const Json& container, const Json& item) {
  std::size_t from = item.keySpot.offset;
  std::size_t to = item.end;
  const std::size_t comma = commaAfter(item);
  if (comma == to) {
    to = text().find_first_not_of(" \t", comma + 1);
  } else if (comma != std::string::npos) {
    splice(comma, comma + 1, "");
  }
  if (text()[to] == '\n' && lineStart(from) + indentOfLine(from).size() == from) {
    from = lineStart(from);
    ++to;
  }
  splice(from, to, "");
  const Json* before = itemBefore(container, item.keySpot.offset);
  if (comma == std::string::npos && before != nullptr) splice(commaAfter(*before), commaAfter(*before) + 1, "");
  parse();
}

std::size_t JsonEditor::lineStart(std::size_t offset) const { return text().rfind('\n', offset) + 1; }

std::string JsonEditor::indentOfLine(std::size_t offset) const {
  const std::size_t start = lineStart(offset);
  return text().substr(start, text().find_first_not_of(" \t", start) - start);
}

std::size_t JsonEditor::commaAfter(const Json& item) const {
  std::size_t at = item.end;
  while (text()[at = text().find_first_of(",]}/", at)] == '/') {
    at = text()[at + 1] == '/' ? text().find('\n', at) : text().find("*/", at + 2) + 2;
  }
  return text()[at] == ',' ? at : std::string::npos;
}

void JsonEditor::splice(std::size_t from, std::size_t to, std::string_view ascii) {
  // Decoding keeps the ASCII characters and their order, so counting them finds a place in the bytes.
  const AsciiLayout layout(bytes_);
  const auto byteOffset = [&](std::size_t offset) {
    const std::string_view before = std::string_view(text()).substr(0, offset);
    return layout.offsetOf(
        std::count_if(before.begin(), before.end(), [](unsigned char c) { return c != 0 && c < 0x80; }));
  };
  const std::size_t first = byteOffset(from);
  bytes_.replace(first, byteOffset(to) - first, layout.encoded(ascii));
}

void JsonEditor::parse() {
  report_ = {};
  report_.subject = "file";
  std::size_t valuesLeft = limits::jsonValues;
  root_ = parseJson(report_, report_.addText(name_, decodeText(bytes_)), valuesLeft).value_or(Json{});
  throwErrors(report_.diagnostics());
}

}  // namespace ringdown

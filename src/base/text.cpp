#include "base/text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cstddef>
#include <optional>

namespace ringdown {
namespace {

void appendUtf8(std::string& text, char32_t code) {
  const int extra = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  constexpr std::array<char32_t, 4> leads{0x00, 0xC0, 0xE0, 0xF0};
  text += static_cast<char>(leads[extra] | (code >> (6 * extra)));
  for (int i = extra - 1; i >= 0; --i) text += static_cast<char>(0x80 | ((code >> (6 * i)) & 0x3F));
}

/// Reads one character and moves past it; on invalid UTF-8, moves one byte.
std::optional<char32_t> takeUtf8(std::string_view text, std::size_t& at) {
  const auto lead = static_cast<unsigned char>(text[at++]);
  if (lead < 0x80) return lead;
  const std::size_t extra = lead >= 0xF0 ? 3 : lead >= 0xE0 ? 2 : 1;
  if (lead < 0xC2 || lead > 0xF4 || at + extra > text.size()) return {};
  char32_t code = lead & (0x3F >> extra);
  for (std::size_t i = 0; i < extra; ++i) {
    if ((text[at + i] & 0xC0) != 0x80) return {};
    code = (code << 6) | (text[at + i] & 0x3F);
  }
  constexpr std::array<char32_t, 4> least{0, 0x80, 0x800, 0x10000};
  if (code < least[extra] || code > 0x10FFFF || (code >= 0xD800 && code < 0xE000)) return {};
  at += extra;
  return code;
}

std::string fromUtf16(std::string_view bytes, std::size_t highByte) {
  const auto unit = [&](std::size_t at) -> char32_t {
    return static_cast<unsigned char>(bytes[at + highByte]) << 8 | static_cast<unsigned char>(bytes[at + 1 - highByte]);
  };
  std::string text;
  for (std::size_t at = 0; at + 1 < bytes.size(); at += 2) {
    char32_t code = unit(at);
    if (code >> 10 == 0x36 && at + 3 < bytes.size() && unit(at + 2) >> 10 == 0x37) {
      at += 2;
      code = 0x10000 + ((code & 0x3FF) << 10 | (unit(at) & 0x3FF));
    }
    appendUtf8(text, code >> 11 == 0x1B ? 0xFFFD : code);
  }
  return text;
}

/// Keeps valid UTF-8, and reads any other byte as Windows-1252.
std::string fromEightBit(std::string_view bytes) {
  constexpr std::u16string_view above127 = u"€\u0081‚ƒ„…†‡ˆ‰Š‹Œ\u008DŽ\u008F\u0090‘’“”•–—˜™š›œ\u009DžŸ";
  std::string text;
  for (std::size_t at = 0; at < bytes.size();) {
    const auto byte = static_cast<unsigned char>(bytes[at]);
    const auto code = takeUtf8(bytes, at);
    appendUtf8(text, code ? *code : byte < 0xA0 ? above127[byte - 0x80] : byte);
  }
  return text;
}

std::string toUtf8(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE")) return fromUtf16(bytes, 1);
  if (bytes.starts_with("\xFE\xFF")) return fromUtf16(bytes, 0);
  // Without a byte-order mark, UTF-16 is recognised by the zero byte in its first character.
  if (bytes.size() >= 2 && (bytes[0] == 0) != (bytes[1] == 0)) return fromUtf16(bytes, bytes[0] == 0 ? 0 : 1);
  return fromEightBit(bytes);
}

/// The Damerau-Levenshtein distance: insertions, deletions, substitutions and swaps of neighbours.
std::size_t editDistance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> older(b.size() + 1);
  std::vector<std::size_t> last(b.size() + 1);
  std::vector<std::size_t> row(b.size() + 1);
  for (std::size_t j = 0; j <= b.size(); ++j) row[j] = j;
  for (std::size_t i = 1; i <= a.size(); ++i) {
    older.swap(last);
    last.swap(row);
    row[0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      row[j] = std::min({last[j] + 1, row[j - 1] + 1, last[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) row[j] = std::min(row[j], older[j - 2] + 1);
    }
  }
  return row[b.size()];
}

}  // namespace

std::string decodeText(std::string_view bytes) {
  const std::string utf8 = toUtf8(bytes);
  std::string text;
  text.reserve(utf8.size());
  for (std::size_t at = utf8.starts_with("\xEF\xBB\xBF") ? 3 : 0; at < utf8.size(); ++at) {
    if (utf8[at] == '\r' && at + 1 < utf8.size() && utf8[at + 1] == '\n') continue;
    text += utf8[at] == '\r' ? '\n' : utf8[at];
  }
  return text;
}

std::string printable(std::string_view text) {
  std::string shown;
  for (std::size_t at = 0; at < text.size();) {
    const auto byte = static_cast<unsigned char>(text[at]);
    const auto code = takeUtf8(text, at);
    if (!code || *code < 0x20 || *code == 0x7F) {
      shown += fmt::format("\\x{:02X}", byte);
    } else if ((*code >= 0x80 && *code < 0xA0) || (*code >= 0x2028 && *code <= 0x202E) ||
               (*code >= 0x2066 && *code <= 0x2069)) {
      shown += fmt::format("\\u{:04X}", static_cast<unsigned>(*code));
    } else {
      appendUtf8(shown, *code);
    }
  }
  return shown;
}

std::string xmlEscaped(std::string_view text) {
  std::string escaped;
  for (const char c : printable(text)) {
    if (c == '&' || c == '<' || c == '>') {
      escaped += fmt::format("&#{};", static_cast<int>(c));
    } else {
      escaped += c;
    }
  }
  return escaped;
}

std::string lowerCase(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return lower;
}

std::string_view firstSentence(std::string_view text) {
  const std::size_t stop = text.find(". ");
  return stop == std::string_view::npos ? text : text.substr(0, stop + 1);
}

std::string wrapped(std::string_view label, std::string_view text) {
  constexpr std::size_t columns = 80;
  std::string lines(label);
  std::size_t column = label.size();
  for (std::size_t at = 0; at < text.size();) {
    const std::string_view word = text.substr(at, text.find(' ', at) - at);
    if (at > 0 && column + 1 + word.size() > columns) {
      lines.append("\n").append(label.size(), ' ');
      column = label.size();
    } else if (at > 0) {
      lines += ' ';
      ++column;
    }
    lines += word;
    column += word.size();
    at += word.size() + 1;
  }
  return lines;
}

std::string nearestName(std::string_view name, const std::vector<std::string>& candidates) {
  constexpr std::size_t longestCompared = 64;
  const std::string wanted = lowerCase(name.substr(0, longestCompared));
  std::string best;
  std::size_t bestDistance = std::max<std::size_t>(1, (wanted.size() + 1) / 2) + 1;
  for (const std::string& candidate : candidates) {
    const std::string lower = lowerCase(std::string_view(candidate).substr(0, longestCompared));
    std::size_t distance = editDistance(wanted, lower);
    // A prefix counts as close: "frequency" for "freq" is many edits away, but clearly meant.
    if (std::min(wanted.size(), lower.size()) >= 3 && (wanted.starts_with(lower) || lower.starts_with(wanted))) {
      distance = std::min<std::size_t>(distance, 2);
    }
    const bool sharesNothing = distance >= std::max(wanted.size(), lower.size());
    if (distance < bestDistance && !sharesNothing) {
      bestDistance = distance;
      best = candidate;
    }
  }
  return best;
}

}  // namespace ringdown

#include "midi/scala_lines.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/decimal.hpp"
#include "base/text.hpp"

namespace ringdown {
namespace {

bool startsWithDigit(std::string_view text) { return !text.empty() && text[0] >= '0' && text[0] <= '9'; }

/// Word processors and web pages leave no-break spaces and a typographer's minus; DOS ended files with Ctrl-Z.
std::string withPlainCharacters(std::string_view text) {
  constexpr std::string_view noBreakSpace = "\u00A0";
  constexpr std::string_view minus = "\u2212";
  std::string plain;
  while (!text.empty() && text != "\x1A") {
    const bool isSpace = text.starts_with(noBreakSpace);
    const bool isMinus = text.starts_with(minus);
    plain += isSpace || text[0] == '\t' ? ' ' : isMinus ? '-' : text[0];
    text.remove_prefix(isSpace ? noBreakSpace.size() : isMinus ? minus.size() : 1);
  }
  return plain;
}

}  // namespace

ScalaLines::ScalaLines(const ScalaFile& file) : name_(file.name), text_(withPlainCharacters(decodeText(file.bytes))) {}

bool ScalaLines::advance() {
  while (nextLineStart_ < text_.size()) {
    const std::size_t end = std::min(text_.find('\n', nextLineStart_), text_.size());
    line_ = std::string_view(text_).substr(nextLineStart_, end - nextLineStart_);
    nextLineStart_ = end + 1;
    ++lineNumber_;
    column_ = 0;
    skipSpace();
    valueColumn_ = column_;
    if (!rest().starts_with('!')) return true;
  }
  return false;
}

void ScalaLines::expectLine(std::string_view what) {
  if (!advance()) fail(fmt::format("the file ends before {}", what));
  if (rest().empty()) fail(fmt::format("this line is blank, but should hold {}", what));
}

std::size_t ScalaLines::nextValueStart() const {
  std::size_t at = text_.find_first_not_of(" \n", nextLineStart_);
  while (at != std::string::npos && text_[at] == '!') at = text_.find_first_not_of(" \n", text_.find('\n', at));
  return at;
}

std::string_view ScalaLines::nextValue() const {
  const std::string_view text = std::string_view(text_).substr(std::min(nextValueStart(), text_.size()));
  return text.substr(0, text.find('\n'));
}

void ScalaLines::skipBlankLines() {
  const std::size_t value = nextValueStart();
  for (std::size_t end = text_.find('\n', nextLineStart_); end < value; end = text_.find('\n', nextLineStart_)) {
    nextLineStart_ = end + 1;
    ++lineNumber_;
    line_ = {};
    valueColumn_ = column_ = 0;
  }
}

void ScalaLines::skipSpace() {
  while (rest().starts_with(' ')) ++column_;
}

bool ScalaLines::take(char wanted) {
  if (!rest().starts_with(wanted)) return false;
  ++column_;
  return true;
}

std::string_view ScalaLines::takeDigits() {
  const std::size_t start = column_;
  while (startsWithDigit(rest())) ++column_;
  return line_.substr(start, column_ - start);
}

std::optional<double> ScalaLines::takeDecimal() {
  const std::size_t start = column_;
  if (!take('-')) take('+');
  std::size_t digits = takeDigits().size();
  if (take('.')) digits += takeDigits().size();
  if (digits == 0) {
    column_ = start;
    return {};
  }
  const double number = decimalValue(line_.substr(start, column_ - start));
  if (!std::isfinite(number)) fail("this number is too large");
  return number;
}

void ScalaLines::endValue() const {
  std::string_view after = rest();
  if (after.empty()) return;
  const char mark = after[0];
  after.remove_prefix(1);
  if (mark == ',' && startsWithDigit(after))
    fail("this number has a comma in it; write a decimal point, as in 701.955");
  if (mark == 'e' || mark == 'E') {
    if (after.starts_with('+') || after.starts_with('-')) after.remove_prefix(1);
    if (startsWithDigit(after)) fail("a number in a Scala file has no exponent; write it out in full");
  }
  if (mark == '/' || (std::string_view(".:\\^*'").find(mark) != std::string_view::npos && startsWithDigit(after))) {
    fail(fmt::format("'{}' cannot come here in a number; write cents as 701.955 and a ratio as 3/2", mark));
  }
}

int ScalaLines::integer(std::string_view what, int least, int most) {
  const auto number = takeDecimal();
  if (!number || *number != std::floor(*number)) fail(fmt::format("expected {}, as a whole number", what));
  endValue();
  if (*number < least || *number > most) fail(fmt::format("{} must be from {} to {}", what, least, most));
  return static_cast<int>(*number);
}

int ScalaLines::nextInteger(std::string_view what, int least, int most) {
  expectLine(what);
  return integer(what, least, most);
}

Diagnostic ScalaLines::diagnose(Severity severity, std::string message) const {
  constexpr std::size_t longestExcerpt = 72;
  const std::size_t excerptStart = valueColumn_ > longestExcerpt / 2 ? valueColumn_ : 0;
  return {severity,
          {name_, lineNumber_, static_cast<int>(valueColumn_) + 1},
          std::move(message),
          std::string(line_.substr(excerptStart, longestExcerpt)),
          static_cast<int>(valueColumn_ - excerptStart) + 1};
}

void ScalaLines::fail(std::string message) const { throw ScalaFault{diagnose(Severity::error, std::move(message))}; }

}  // namespace ringdown

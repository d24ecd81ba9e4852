// How names and numbers are written, and advice for the usual slips. JSON and expressions share both.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace ringdown {

inline bool isDigit(char c) { return c >= '0' && c <= '9'; }
inline bool isNameCharacter(char c) {
  return isDigit(c) || c == '_' || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
}

// Each of these measures what `text` starts with, and gives 0 when it starts with something else.

std::size_t digitCount(std::string_view text);
std::size_t nameLength(std::string_view text);
/// Without a sign: 12, 1.5, .5, 5., 1e-3.
std::size_t numberLength(std::string_view text);
/// The no-break and zero-width spaces that come with text pasted from a page.
std::size_t oddSpaceLength(std::string_view text);

/// With no-break spaces made plain, zero-width ones dropped, and none at either end.
std::string withPlainSpaces(std::string_view text);

/// Infinite when it is too large.
double numberValue(std::string_view number);

/// The unit that `text` starts with, such as "Hz" or "%", or nothing.
std::string_view leadingUnit(std::string_view text);
std::string unitAdvice(double number, std::string_view unit);

/// Whether "0,5", between `before` and `after`, looks like one item of a list whose other commas have spaces.
bool standsApart(char before, std::string_view after);
std::string decimalCommaAdvice(std::string_view written);
std::string ambiguousCommaAdvice(std::string_view written);

/// Names the first character of `text`, and what to type instead where that is known.
std::string strayCharacter(std::string_view text);

}  // namespace ringdown

// What Scala's scale and keyboard map files share: comments, one value to a line, and text that may follow it.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

#include "base/diagnostic.hpp"
#include "midi/scala.hpp"

namespace ringdown {

/// Thrown at the first fault, since every later line takes its meaning from its position.
struct ScalaFault {
  Diagnostic diagnostic;
};

/// A cursor over the lines that are not comments.
class ScalaLines {
 public:
  explicit ScalaLines(const ScalaFile& file);
  ScalaLines(const ScalaLines&) = delete;
  ScalaLines& operator=(const ScalaLines&) = delete;

  /// Moves to the next line, even a blank one. Returns false at the end of the file.
  bool advance();
  /// Moves to the next line, which must hold `what`.
  void expectLine(std::string_view what);
  /// Passes blank lines and comments, so that the next line holds something.
  void skipBlankLines();
  /// The next line that is neither blank nor a comment, without moving to it. Empty when there is none.
  std::string_view nextValue() const;

  /// What is left of the line.
  std::string_view rest() const { return line_.substr(column_); }
  void skipSpace();
  bool take(char wanted);
  std::string_view takeDigits();
  /// A signed number with or without a decimal point, or nothing (and no move) where there is none.
  std::optional<double> takeDecimal();
  /// Text may follow a value, but not what looks like more of the number, as in "701,955" or "3:2".
  void endValue() const;
  /// A whole number within the bounds, as the line's value.
  int integer(std::string_view what, int least, int most);
  /// Likewise, of the next line.
  int nextInteger(std::string_view what, int least, int most);

  /// About the line's value.
  Diagnostic diagnose(Severity severity, std::string message) const;
  [[noreturn]] void fail(std::string message) const;

 private:
  /// Where the next line that is neither blank nor a comment has its value, or npos.
  std::size_t nextValueStart() const;

  std::string name_;
  std::string text_;
  std::size_t nextLineStart_ = 0;
  std::string_view line_;
  int lineNumber_ = 0;
  std::size_t valueColumn_ = 0;
  std::size_t column_ = 0;
};

}  // namespace ringdown

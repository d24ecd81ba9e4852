#include "patch/json/tidy.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <string_view>
#include <utility>
#include <vector>

#include "base/text.hpp"
#include "patch/json/spelling.hpp"
#include "patch/limits.hpp"

namespace ringdown {
namespace {

constexpr std::size_t curlyQuoteBytes = 3;

bool isCurlyQuote(std::string_view text) {
  if (text[0] != '\xE2') return false;
  return text.starts_with("“") || text.starts_with("”") || text.starts_with("„") || text.starts_with("‘") ||
         text.starts_with("’");
}

/// Whether a number that numberLength() accepts also follows JSON's stricter rules.
bool isJsonNumber(std::string_view digits) {
  const std::size_t point = digits.find('.');
  if (point != std::string_view::npos && (point == 0 || point + 1 == digits.size() || !isDigit(digits[point + 1]))) {
    return false;
  }
  return digits.size() == 1 || digits[0] != '0' || !isDigit(digits[1]);
}

/// Each step returns whether to go on.
class JsonTidier {
 public:
  JsonTidier(Report& report, std::uint32_t file) : report_(report), file_(file), text_(report.source(file).text()) {}

  std::optional<std::string> tidy() {
    while (at_ < text_.size()) {
      if (!step()) return {};
    }
    if (last_ == Token::nothing) {
      stop(0, "the file is empty");
    } else if (!open_.empty()) {
      stop(open_.back(), fmt::format("this {} is never closed: the file ends first", text_[open_.back()]));
    } else {
      return std::move(text_);
    }
    return {};
  }

 private:
  enum class Token { nothing, opening, comma, key, colon, value };

  std::string_view from(std::size_t offset) const { return std::string_view(text_).substr(offset); }
  bool inObject() const { return !open_.empty() && text_[open_.back()] == '{'; }
  bool wantsKey() const { return inObject() && (last_ == Token::opening || last_ == Token::comma); }
  Spot spot(std::size_t offset) const { return {file_, static_cast<std::uint32_t>(offset)}; }

  bool stop(std::size_t offset, const std::string& message) {
    report_.error(spot(offset), message);
    return false;
  }

  bool stopAtOtherText() {
    return stop(at_, fmt::format("this is not a {0}: a {0} is JSON, and starts with {{", report_.subject));
  }

  bool blankUpTo(std::size_t end) {
    for (; at_ < std::min(end, text_.size()); ++at_) text_[at_] = ' ';
    return true;
  }

  bool finish(Token token, std::size_t end) {
    last_ = token;
    lastEnd_ = at_ = end;
    return true;
  }

  bool step() {
    const char c = text_[at_];
    if (c == ' ' || c == '\n' || c == '\t') return blankUpTo(at_ + 1);
    if (const std::size_t length = oddSpaceLength(from(at_))) return blankUpTo(at_ + length);
    if (from(at_).starts_with("//")) return blankUpTo(text_.find('\n', at_));
    if (from(at_).starts_with("/*")) {
      const std::size_t end = text_.find("*/", at_ + 2);
      return end == std::string::npos ? stop(at_, "this comment is never closed with */") : blankUpTo(end + 2);
    }
    if (last_ == Token::value && open_.empty()) {
      return stop(at_, fmt::format("there is more text after the end of the {}; is there one }} too many above?",
                                   report_.subject));
    }
    if (last_ == Token::key) {
      return c == ':' ? finish(Token::colon, at_ + 1) : stop(lastEnd_, "a colon is missing after this key");
    }
    if (c == ',' || c == '}' || c == ']') {
      if (last_ == Token::colon) return stop(at_, "a value is missing after the colon");
      return c == ',' ? comma() : close();
    }
    if (c == '"' || c == '\'' || isCurlyQuote(from(at_))) return separate() && string();
    if (c == '{' || c == '[') return separate() && open();
    if (isNameCharacter(c) || c == '$' || (last_ != Token::value && (c == '-' || c == '+' || c == '.'))) {
      return separate() && word();
    }
    return stray();
  }

  bool stray() {
    const char c = text_[at_];
    if (c == '`') return stop(at_, "a ``` fence is Markdown, not JSON; remove it");
    if (c == '#') return stop(at_, "a comment starts with //, not #");
    if (last_ == Token::nothing) return stopAtOtherText();
    if (c == ';') return stop(at_, "items are separated by commas, not semicolons");
    if (c == ':') return stop(at_, "a colon does not belong here; is a ] or a { missing before this key?");
    if (std::string_view("+-*/^(").find(c) != std::string_view::npos) {
      return stop(at_, "an expression must be in double quotes");
    }
    return stop(at_, strayCharacter(from(at_)));
  }

  bool comma() {
    return last_ == Token::value ? finish(Token::comma, at_ + 1) : stop(at_, "there is one comma too many here");
  }

  /// Supplies a missing comma, where there is room for it.
  bool separate() {
    if (last_ != Token::value) return true;
    report_.error(spot(lastEnd_), "a comma is missing here");
    if (lastEnd_ == at_ || report_.isFull()) return false;
    text_[lastEnd_] = ',';
    last_ = Token::comma;
    return true;
  }

  bool open() {
    if (wantsKey()) return stop(at_, "a key in double quotes is missing here");
    if (open_.size() == limits::jsonDepth) {
      return stop(at_, fmt::format("the JSON is nested deeper than the limit of {}", limits::jsonDepth));
    }
    open_.push_back(at_);
    return finish(Token::opening, at_ + 1);
  }

  bool close() {
    if (open_.empty()) return stop(at_, fmt::format("this {} closes nothing", text_[at_]));
    if (inObject() != (text_[at_] == '}')) {
      return stop(at_, fmt::format("the {} on line {} must be closed before this {}", text_[open_.back()],
                                   report_.place(spot(open_.back())).line, text_[at_]));
    }
    if (last_ == Token::comma) text_[lastEnd_ - 1] = ' ';
    open_.pop_back();
    return finish(Token::value, at_ + 1);
  }

  void mendQuote(std::size_t quote, std::size_t length, std::size_t straightAt) {
    const int line = report_.place(spot(quote)).line;
    if (std::exchange(lastQuoteLine_, line) != line) {
      report_.error(spot(quote), length == 1 ? "JSON needs double quotes (\"), not single quotes"
                                             : "this is a curly quote; JSON needs straight double quotes (\")");
    }
    text_.replace(quote, length, length, ' ');
    text_[straightAt] = '"';
  }

  bool canFollowString(std::size_t offset) const {
    const std::size_t next = text_.find_first_not_of(" \t", offset);
    return next == std::string::npos || std::string_view(",:]}/\n").find(text_[next]) != std::string_view::npos;
  }

  bool string() {
    const char opener = text_[at_];
    const bool opensCurly = isCurlyQuote(from(at_));
    const std::size_t start = at_ + (opensCurly ? curlyQuoteBytes : 1);
    if (opener != '"') mendQuote(at_, start - at_, start - 1);

    std::size_t firstCurly = 0;
    std::size_t end = start;
    for (; end < text_.size() && text_[end] != '"' && text_[end] != '\n'; ++end) {
      if (firstCurly == 0 && isCurlyQuote(from(end))) firstCurly = end;
      if ((opensCurly && firstCurly != 0) || (opener == '\'' && text_[end] == '\'')) break;
      if (text_[end] == '\t') text_[end] = ' ';
      if (text_[end] != '\\' || end + 1 == text_.size()) continue;
      if (std::string_view("\"\\/bfnrtu").find(text_[++end]) == std::string_view::npos) {
        // In East Asian code pages the second byte of a character can be that of a backslash.
        const bool followsNonAscii = !startsCharacter(text_[end - 2]);
        return stop(end - 1, fmt::format("a backslash in a string must be doubled; {}",
                                         followsNonAscii ? "if you typed none, save the file as UTF-8"
                                                         : "in a path, write / instead"));
      }
    }
    const bool closed = end < text_.size() && text_[end] != '\n';
    // Curly quotes are fine inside a description, so one ends the string only when nothing else can.
    if (firstCurly != 0 && (opensCurly || !closed || !canFollowString(end + 1))) {
      mendQuote(firstCurly, curlyQuoteBytes, firstCurly);
      end = firstCurly;
    } else if (!closed) {
      return stop(at_, "this string has no closing quote on its line");
    }
    text_[end] = '"';
    return finish(wantsKey() ? Token::key : Token::value, end + 1);
  }

  bool word() {
    const std::size_t digitsAt = at_ + (text_[at_] == '-' || text_[at_] == '+' ? 1 : 0);
    const std::size_t digits = numberLength(from(digitsAt));
    if (digits > 0 && !wantsKey()) {
      if (text_[at_] != '+' && isJsonNumber(from(digitsAt).substr(0, digits))) return afterNumber(digitsAt + digits);
      return stop(at_, fmt::format("JSON needs this number written as {}",
                                   numberValue(from(at_).substr(0, digitsAt + digits - at_))));
    }
    std::size_t end = at_ + 1;
    while (end < text_.size() && (isNameCharacter(text_[end]) || text_[end] == '.')) ++end;
    const std::string_view written = from(at_).substr(0, end - at_);
    const std::string lower = lowerCase(written);
    if (wantsKey() || (lower != "true" && lower != "false" && lower != "null")) {
      if (open_.empty()) return stopAtOtherText();
      if (!wantsKey() && (lower == "nan" || lower.ends_with("infinity"))) return stop(at_, "a number must be finite");
      return stop(at_, fmt::format("{} must be in double quotes", inQuotes(written)));
    }
    text_.replace(at_, lower.size(), lower);
    return finish(Token::value, end);
  }

  bool afterNumber(std::size_t end) {
    const bool isWhole = from(at_).substr(0, end - at_).find_first_of(".eE") == std::string_view::npos;
    if (const std::size_t fraction = from(end).starts_with(',') ? digitCount(from(end + 1)) : 0) {
      const std::size_t fractionEnd = end + 1 + fraction;
      const std::string_view written = from(at_).substr(0, fractionEnd - at_);
      if (inObject()) {
        report_.error(spot(end), decimalCommaAdvice(written));
        if (!isWhole) return false;
        text_[end] = '.';
        end += numberLength(from(end));
      } else if (isWhole && !open_.empty() && standsApart(text_[at_ - 1], from(fractionEnd))) {
        report_.warn(spot(end), ambiguousCommaAdvice(written));
      }
    }
    const std::size_t start = at_;
    finish(Token::value, end);
    const std::size_t unitAt = std::min(text_.find_first_not_of(' ', end), text_.size());
    const std::string_view unit = leadingUnit(from(unitAt));
    if (unit.empty()) return true;
    report_.error(spot(unitAt), unitAdvice(numberValue(from(start).substr(0, end - start)), unit));
    return blankUpTo(unitAt + unit.size());
  }

  Report& report_;
  std::uint32_t file_;
  std::string text_;
  std::size_t at_ = 0;
  Token last_ = Token::nothing;
  std::size_t lastEnd_ = 0;
  int lastQuoteLine_ = 0;
  std::vector<std::size_t> open_;
};

}  // namespace

std::optional<std::string> tidyJson(Report& report, std::uint32_t file) { return JsonTidier(report, file).tidy(); }

}  // namespace ringdown

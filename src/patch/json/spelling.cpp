#include "patch/json/spelling.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <utility>

#include "base/decimal.hpp"
#include "base/text.hpp"
#include "patch/json/report.hpp"

namespace ringdown {
namespace {

struct Unit {
  std::string_view name;
  double scale;
  std::string_view convention;
};

constexpr std::string_view inHertz = "frequencies are in Hz";
constexpr std::string_view inSeconds = "times are in seconds";
constexpr std::array<Unit, 13> knownUnits{{
    {"hz", 1, inHertz},
    {"khz", 1000, inHertz},
    {"k", 1000, inHertz},
    {"s", 1, inSeconds},
    {"sec", 1, inSeconds},
    {"secs", 1, inSeconds},
    {"second", 1, inSeconds},
    {"seconds", 1, inSeconds},
    {"ms", 0.001, inSeconds},
    {"%", 0.01, "amounts run from 0 to 1"},
    {"semitones", 1, "intervals are in semitones"},
    {"cents", 0.01, "intervals are in semitones"},
    {"db", 1, ""},
}};

const Unit* findUnit(std::string_view name) {
  const std::string lower = lowerCase(name);
  for (const Unit& unit : knownUnits) {
    if (unit.name == lower) return &unit;
  }
  return nullptr;
}

std::string withPoint(std::string_view written) {
  std::string mended(written);
  std::replace(mended.begin(), mended.end(), ',', '.');
  return mended;
}

}  // namespace

std::size_t digitCount(std::string_view text) {
  return static_cast<std::size_t>(std::find_if_not(text.begin(), text.end(), isDigit) - text.begin());
}

std::size_t nameLength(std::string_view text) {
  if (text.empty() || isDigit(text[0])) return 0;
  return static_cast<std::size_t>(std::find_if_not(text.begin(), text.end(), isNameCharacter) - text.begin());
}

std::size_t numberLength(std::string_view text) {
  std::size_t length = digitCount(text);
  if (text.substr(length).starts_with('.')) {
    const std::size_t fraction = digitCount(text.substr(length + 1));
    if (length + fraction > 0) length += 1 + fraction;
  }
  if (length == 0 || length + 1 >= text.size() || (text[length] != 'e' && text[length] != 'E')) return length;
  const std::size_t exponentAt = length + (text[length + 1] == '-' || text[length + 1] == '+' ? 2 : 1);
  const std::size_t exponent = digitCount(text.substr(exponentAt));
  return exponent > 0 ? exponentAt + exponent : length;
}

std::size_t oddSpaceLength(std::string_view text) {
  if (text.empty() || static_cast<unsigned char>(text[0]) < 0x80) return 0;
  for (const std::string_view space : {"\u00A0", "\u2009", "\u200B", "\u202F", "\u3000", "\uFEFF"}) {
    if (text.starts_with(space)) return space.size();
  }
  return 0;
}

std::string withPlainSpaces(std::string_view text) {
  std::string plain;
  while (!text.empty()) {
    const std::size_t odd = oddSpaceLength(text);
    if (!text.starts_with("\u200B") && !text.starts_with("\uFEFF")) plain += odd > 0 ? ' ' : text[0];
    text.remove_prefix(odd > 0 ? odd : 1);
  }
  plain.erase(plain.find_last_not_of(' ') + 1);
  return plain.erase(0, plain.find_first_not_of(' '));
}

double numberValue(std::string_view number) { return decimalValue(number); }

std::string_view leadingUnit(std::string_view text) {
  const std::string_view word = text.substr(0, text.starts_with('%') ? 1 : nameLength(text));
  return !word.empty() && findUnit(word) != nullptr ? word : std::string_view();
}

std::string unitAdvice(double number, std::string_view unit) {
  const Unit& known = *findUnit(unit);
  if (known.name == "db") {
    return fmt::format(
        "leave out the unit {0}: write \"db({1:.10g})\" for a gain, or {1:.10g} where the key ends in _db",
        inQuotes(unit), number);
  }
  return fmt::format("leave out the unit {}: {}, so write {:.10g}", inQuotes(unit), known.convention,
                     number * known.scale);
}

bool standsApart(char before, std::string_view after) {
  constexpr std::string_view blanks = " \t\n";
  after.remove_prefix(std::min(after.find_first_not_of(blanks), after.size()));
  const bool spacedAfter = after.starts_with(", ") || after.starts_with(",\n");
  if (before == '[') return spacedAfter;
  return blanks.find(before) != std::string_view::npos && (spacedAfter || after.starts_with(']'));
}

std::string decimalCommaAdvice(std::string_view written) {
  const std::size_t comma = written.find(',');
  const bool mayBeThousands =
      written.size() - comma == 4 && !written.substr(0, comma).ends_with("-0") && !written.starts_with('0');
  return fmt::format("a number cannot have a decimal comma: write {} with a point{}", inQuotes(withPoint(written)),
                     mayBeThousands ? ", or leave the comma out if it marks thousands" : "");
}

std::string ambiguousCommaAdvice(std::string_view written) {
  return fmt::format("{} is read as two numbers; if that is a decimal comma write {}, and if not add a space after it",
                     inQuotes(written), inQuotes(withPoint(written)));
}

std::string strayCharacter(std::string_view text) {
  constexpr std::array<std::pair<std::string_view, std::string_view>, 13> lookalikes{{
      {"−", "-"},
      {"–", "-"},
      {"—", "-"},
      {"×", "*"},
      {"·", "*"},
      {"÷", "/"},
      {"≤", "<="},
      {"≥", ">="},
      {"π", "pi"},
      {"²", "^2"},
      {"«", "\""},
      {"»", "\""},
      {"，", ","},
  }};
  std::size_t length = 1;
  while (length < text.size() && !startsCharacter(text[length])) ++length;
  const std::string_view character = text.substr(0, length);
  for (const auto& [written, meant] : lookalikes) {
    if (character == written) return fmt::format("{} is a typographic character; type {} instead", written, meant);
  }
  return fmt::format("the character {} does not belong here", inQuotes(character));
}

}  // namespace ringdown

#include "midi/scala.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <string_view>

#include "base/decimal.hpp"
#include "base/text.hpp"
#include "midi/scala_lines.hpp"

namespace ringdown {
namespace {

constexpr int maxScalaEntries = 100000;
constexpr int middleC = 60;

int floorDivide(int value, int divisor) { return value / divisor - (value % divisor < 0 ? 1 : 0); }

/// Pitches are in octaves above degree 0.
struct Scale {
  std::vector<double> pitches;  ///< Of degrees 1 to N. The last is the period.

  int size() const { return static_cast<int>(pitches.size()); }

  double pitchOf(int degree) const {
    if (pitches.empty()) return 0;
    const int periods = floorDivide(degree, size());
    const auto step = static_cast<std::size_t>(degree - periods * size());
    return periods * pitches.back() + (step == 0 ? 0 : pitches[step - 1]);
  }
};

struct KeyboardMap {
  int firstKey = 0;
  int lastKey = 127;
  int middleKey = middleC;
  int referenceKey = middleC;
  double referenceHz = Tuning::equalTempered().hz[middleC];
  int octaveDegree = 0;
  std::vector<std::optional<int>> degrees;  ///< Empty when keys take degrees one by one.

  std::optional<double> pitchOf(int key, const Scale& scale) const {
    if (degrees.empty()) return scale.pitchOf(key - middleKey);
    const auto size = static_cast<int>(degrees.size());
    const int repeats = floorDivide(key - middleKey, size);
    const auto& degree = degrees[static_cast<std::size_t>(key - middleKey - repeats * size)];
    if (!degree) return {};
    return repeats * scale.pitchOf(octaveDegree == 0 ? scale.size() : octaveDegree) + scale.pitchOf(*degree);
  }

  /// An unmapped reference key lies on the line between its mapped neighbours. Some key must be mapped.
  double referencePitch(const Scale& scale) const {
    for (int below = referenceKey;; --below) {
      const auto low = pitchOf(below, scale);
      if (!low) continue;
      if (below == referenceKey) return *low;
      for (int above = referenceKey + 1;; ++above) {
        if (const auto high = pitchOf(above, scale)) {
          return *low + (*high - *low) * (referenceKey - below) / (above - below);
        }
      }
    }
  }
};

/// Terms can be of any length, so only their leading digits are converted.
double log2OfTerm(std::string_view digits, const ScalaLines& lines) {
  constexpr std::size_t significantDigits = 18;
  digits.remove_prefix(std::min(digits.find_first_not_of('0'), digits.size()));
  if (digits.empty()) lines.fail("both terms of a ratio must be whole numbers above zero");
  const std::string_view leading = digits.substr(0, significantDigits);
  return std::log2(decimalValue(leading)) + static_cast<double>(digits.size() - leading.size()) * std::log2(10.0);
}

double readRatio(ScalaLines& lines, std::vector<Diagnostic>& problems) {
  lines.take('+');
  const std::string_view numerator = lines.takeDigits();
  if (!lines.rest().starts_with('/')) lines.endValue();
  lines.skipSpace();
  if (lines.take('/')) {
    lines.skipSpace();
    const std::string_view denominator = lines.takeDigits();
    lines.endValue();
    return log2OfTerm(numerator, lines) - log2OfTerm(denominator, lines);
  }
  const std::string after = lowerCase(lines.rest());
  if (after.starts_with("cent")) lines.fail("cents need a decimal point, or they are read as a ratio; write 700.0");
  if (!lines.takeDigits().empty()) {
    problems.push_back(lines.diagnose(Severity::warning, "only the first number counts, and it is read as a ratio"));
  }
  return log2OfTerm(numerator, lines);
}

double readPitch(ScalaLines& lines, std::vector<Diagnostic>& problems) {
  const std::string_view value = lines.rest().substr(0, lines.rest().find_first_not_of("+-0123456789."));
  if (value.find('.') != std::string_view::npos) {
    if (const auto cents = lines.takeDecimal()) {
      lines.endValue();
      return *cents / 1200;
    }
  } else if (value.starts_with('-')) {
    lines.fail("a ratio cannot be negative; for cents, add a decimal point");
  } else if (!value.empty()) {
    return readRatio(lines, problems);
  }
  lines.fail("expected a pitch, in cents (701.955) or as a ratio (3/2)");
}

/// "12" or "12 notes", but not a description such as "12-tone" or "Pelog".
bool isCount(std::string_view line) {
  const std::size_t digits = std::min(line.find_first_not_of("0123456789"), line.size());
  return digits > 0 && (digits == line.size() || line[digits] == ' ' || line[digits] == '!');
}

/// A blank first line is either an empty description or stands above the real one.
void skipDescription(ScalaLines& lines) {
  if (!lines.advance()) lines.fail("the file holds no scale");
  const bool isBlank = lines.rest().empty();
  lines.skipBlankLines();
  const std::string_view next = lines.nextValue();
  if (isBlank && !next.empty() && !isCount(next)) {
    lines.advance();
    lines.skipBlankLines();
  }
}

Scale readScale(const ScalaFile& file, std::vector<Diagnostic>& problems) {
  ScalaLines lines(file);
  skipDescription(lines);
  const int count = lines.nextInteger("the number of pitches", 0, maxScalaEntries);
  if (count == 0) {
    problems.push_back(lines.diagnose(Severity::warning, "the scale has only degree 0, so every key has one pitch"));
  }

  Scale scale;
  while (scale.size() < count) {
    lines.expectLine(fmt::format("pitch {} of {}", scale.size() + 1, count));
    scale.pitches.push_back(readPitch(lines, problems));
  }
  if (lines.advance() && lines.takeDecimal()) {
    problems.push_back(lines.diagnose(
        Severity::warning, fmt::format("the scale says that it has {} pitches, so this one is not used", count)));
  }
  return scale;
}

KeyboardMap readKeyboardMap(const ScalaFile& file, const Scale& scale, std::vector<Diagnostic>& problems) {
  ScalaLines lines(file);
  KeyboardMap map;
  lines.skipBlankLines();
  map.degrees.resize(static_cast<std::size_t>(lines.nextInteger("the size of the map", 0, maxScalaEntries)));
  map.firstKey = lines.nextInteger("the first key to tune", 0, 127);
  map.lastKey = lines.nextInteger("the last key to tune", map.firstKey, 127);
  map.middleKey = lines.nextInteger("the key of the first entry", -maxScalaEntries, maxScalaEntries);
  map.referenceKey = lines.nextInteger("the reference key", -maxScalaEntries, maxScalaEntries);
  const Diagnostic unmappedReference = lines.diagnose(
      Severity::warning, "the reference key is unmapped, so its pitch is taken to lie between its neighbours'");

  lines.expectLine("the reference frequency");
  map.referenceHz = lines.takeDecimal().value_or(0);
  lines.endValue();
  if (map.referenceHz <= 0) lines.fail("expected the reference frequency, as a number of Hz above zero");
  map.octaveDegree = lines.nextInteger("the degree at which the map repeats", 0, maxScalaEntries);

  // Unmapped keys at the end may be left out.
  for (std::size_t entry = 0; entry < map.degrees.size(); ++entry) {
    const std::string what = fmt::format("entry {} of {} (a scale degree, or x)", entry + 1, map.degrees.size());
    if (lines.nextValue().empty()) {
      problems.push_back(lines.diagnose(
          Severity::warning,
          fmt::format("the map has only {} of its {} entries, so the rest are silent", entry, map.degrees.size())));
      break;
    }
    lines.expectLine(what);
    if (!lines.take('x') && !lines.take('X'))
      map.degrees[entry] = lines.integer(what, -maxScalaEntries, maxScalaEntries);
  }
  const auto isUnmapped = [](const std::optional<int>& degree) { return !degree; };
  if (!map.degrees.empty() && std::all_of(map.degrees.begin(), map.degrees.end(), isUnmapped)) {
    lines.fail("the map gives no key a scale degree");
  }
  if (!map.pitchOf(map.referenceKey, scale)) problems.push_back(unmappedReference);
  return map;
}

Scale twelveEqualSteps() {
  Scale scale;
  for (int step = 1; step <= 12; ++step) scale.pitches.push_back(step / 12.0);
  return scale;
}

Tuning tune(const Scale& scale, const KeyboardMap& map) {
  // A scale of few, wide steps runs far out of hearing, and out of what a float can hold, within 128 keys.
  constexpr double lowestHz = 1e-9;
  constexpr double highestHz = 1e12;
  const double reference = map.referencePitch(scale);
  Tuning tuning;
  for (int key = map.firstKey; key <= map.lastKey; ++key) {
    const auto pitch = map.pitchOf(key, scale);
    const double hz = pitch ? map.referenceHz * std::exp2(*pitch - reference) : 0;
    if (hz >= lowestHz && hz <= highestHz) tuning.hz[static_cast<std::size_t>(key)] = hz;
  }
  return tuning;
}

}  // namespace

std::optional<Tuning> readScala(const std::optional<ScalaFile>& scale, const std::optional<ScalaFile>& keyboardMap,
                                std::vector<Diagnostic>& problems) {
  try {
    const Scale steps = scale ? readScale(*scale, problems) : twelveEqualSteps();
    return tune(steps, keyboardMap ? readKeyboardMap(*keyboardMap, steps, problems) : KeyboardMap{});
  } catch (const ScalaFault& fault) {
    problems.push_back(fault.diagnostic);
    return {};
  }
}

}  // namespace ringdown

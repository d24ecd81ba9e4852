#include "fit/library/file_name.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <string_view>

#include "base/text.hpp"
#include "midi/note_name.hpp"

namespace ringdown {
namespace {

/// How many of a name's numbers, from each end, may be its key.
constexpr std::size_t numbersTried = 3;

/// A run of letters, and the number that follows it at once. Either may be missing.
struct NamePart {
  std::string word;
  std::optional<int> number;
};

std::vector<NamePart> partsOf(const std::filesystem::path& name) {
  const std::string text = lowerCase((name.parent_path() / name.stem()).string());
  std::vector<NamePart> parts;
  for (std::size_t at = 0; at < text.size();) {
    std::size_t end = std::min(text.find_first_not_of("abcdefghijklmnopqrstuvwxyz#", at), text.size());
    NamePart part{text.substr(at, end - at)};
    // The octave under 0, as in "B-1".
    const bool isNegative = text.compare(end, 2, "-1") == 0 && !part.word.empty() && parseNote(part.word + "0");
    const std::size_t digits = end + (isNegative ? 1 : 0);
    end = std::min(text.find_first_not_of("0123456789", digits), text.size());
    if (end > digits && end - digits < 5)
      part.number = std::stoi(text.substr(digits, end - digits)) * (isNegative ? -1 : 1);
    if (!part.word.empty() || part.number) parts.push_back(part);
    at = std::max(end, at + 1);
  }
  return parts;
}

/// Of "c4", "f#2", "fs2" or "pianobb3".
std::optional<int> keyIn(const NamePart& part) {
  for (const std::size_t length : {2, 1}) {
    if (!part.number || part.word.size() < length) continue;
    std::string letters = part.word.substr(part.word.size() - length);
    if (length == 2 && letters[1] == 's') letters[1] = '#';
    if (const auto key = parseNote(letters + std::to_string(*part.number))) return key;
  }
  return std::nullopt;
}

bool isAmong(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::find(words.begin(), words.end(), word) != words.end();
}

std::optional<double> markedVelocity(const NamePart& part) {
  static const std::map<std::string, double> marks{{"ppp", 16}, {"pp", 32}, {"p", 48},   {"mp", 64},
                                                   {"mf", 80},  {"f", 96},  {"ff", 112}, {"fff", 127}};
  const auto mark = marks.find(part.word);
  if (mark == marks.end() || (part.word == "f" && part.number)) return std::nullopt;
  return mark->second;
}

}  // namespace

std::optional<int> numberedVelocity(const std::filesystem::path& name) {
  for (const NamePart& part : partsOf(name)) {
    if (isAmong(part.word, {"v", "vl", "vel", "velocity"}) && part.number >= 1 && part.number <= 127)
      return part.number;
  }
  return std::nullopt;
}

std::string readFileName(const std::filesystem::path& name, LibraryTake& take) {
  if (!isAmong(lowerCase(name.extension().string()),
               {".wav", ".flac", ".aif", ".aiff", ".aifc", ".ogg", ".opus", ".mp3", ".caf", ".w64"})) {
    return "files that are not sound";
  }
  take.namedKeys.resize(1 + 2 * numbersTried);
  std::vector<int> numbers;
  for (const NamePart& part : partsOf(name)) {
    if (isAmong(part.word, {"rel", "release", "releases"})) return "release noises";
    if (isAmong(part.word, {"pedal", "pedald", "pedalu", "noise", "noises"})) return "pedal and other noises";
    if (part.word == "rr" && part.number > 1) return "round robins";
    if (const auto key = keyIn(part); key && (part.word.size() <= 2 || !take.namedKeys[0])) take.namedKeys[0] = key;
    if (const auto velocity = markedVelocity(part)) take.velocity = velocity;
    if (part.number) numbers.push_back(*part.number);
  }
  for (std::size_t i = 0; i < std::min(numbers.size(), numbersTried); ++i) {
    take.namedKeys[1 + 2 * i] = numbers[i];
    take.namedKeys[2 + 2 * i] = numbers[numbers.size() - 1 - i];
  }
  if (const auto velocity = numberedVelocity(name)) take.velocity = *velocity;
  return {};
}

void spreadRanks(std::vector<LibraryTake>& takes) {
  double highest = 0;
  for (const LibraryTake& take : takes) highest = std::max(highest, take.velocity.value_or(0));
  if (highest > 24) return;
  for (LibraryTake& take : takes) {
    if (take.velocity) take.velocity = std::round((*take.velocity - 0.5) / highest * 127);
  }
}

}  // namespace ringdown

#include "midi/note_name.hpp"

#include <array>
#include <charconv>

#include "base/text.hpp"

namespace ringdown {
namespace {

std::optional<int> smallInteger(std::string_view text) {
  int number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (text.size() > 3 || error != std::errc() || end != text.data() + text.size()) return {};
  return number;
}

bool dropPrefix(std::string_view& text, std::string_view prefix) {
  if (!text.starts_with(prefix)) return false;
  text.remove_prefix(prefix.size());
  return true;
}

std::optional<int> keyOfName(std::string_view name) {
  constexpr std::array semitonesFromA{9, 11, 0, 2, 4, 5, 7};
  if (name.empty() || name[0] < 'a' || name[0] > 'g') return {};
  int semitone = semitonesFromA[static_cast<std::size_t>(name[0] - 'a')];
  name.remove_prefix(1);
  for (int accidentals = 0; accidentals < 2; ++accidentals) {
    if (dropPrefix(name, "#") || dropPrefix(name, "♯")) {
      ++semitone;
    } else if (dropPrefix(name, "b") || dropPrefix(name, "♭")) {
      --semitone;
    }
  }
  const auto octave = smallInteger(name);
  if (!octave) return {};
  return 12 * (*octave + 1) + semitone;
}

}  // namespace

std::optional<int> parseNote(std::string_view text) {
  auto key = smallInteger(text);
  if (!key) key = keyOfName(lowerCase(text));
  if (!key || *key < 0 || *key > 127) return {};
  return key;
}

std::string noteName(int key) {
  constexpr std::array names{"C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"};
  return names.at(static_cast<std::size_t>(key % 12)) + std::to_string(key / 12 - 1);
}

}  // namespace ringdown

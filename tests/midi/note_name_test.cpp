#include "midi/note_name.hpp"

#include "support/catch.hpp"

using namespace ringdown;

TEST_CASE("Note names count from C4 = 60, with sharps and flats across octaves") {
  const std::vector<std::pair<std::string, int>> cases{
      {"C4", 60},  {"a4", 69},  {"F#3", 54},  {"Bb4", 70}, {"bb4", 70}, {"b4", 71}, {"Cb4", 59}, {"B#3", 60},
      {"E♭2", 39}, {"C♯4", 61}, {"F##4", 67}, {"C-1", 0},  {"G9", 127}, {"67", 67}, {"060", 60}};
  for (const auto& [name, key] : cases) {
    INFO(name);
    CHECK(parseNote(name).value_or(-1) == key);
  }
  for (int key = 0; key < 128; ++key) CHECK(parseNote(noteName(key)).value_or(-1) == key);
}

TEST_CASE("Text that is not a key from 0 to 127 is not a note") {
  for (const char* text : {"", "C", "H4", "G#9", "Cb-1", "128", "-1", "60.5", "C4x", "C 4", "C99999999999"}) {
    INFO(text);
    CHECK_FALSE(parseNote(text).has_value());
  }
}

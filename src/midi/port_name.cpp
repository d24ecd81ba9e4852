#include "midi/port_name.hpp"

#include <algorithm>
#include <array>
#include <string>

#include "base/text.hpp"

namespace ringdown {
namespace {

bool hasDawWord(std::string_view text) {
  constexpr std::array<std::string_view, 5> dawWords{" daw ", " mcu ", " hui ", " incontrol ", " mackie control "};
  std::string words = " " + lowerCase(text) + " ";
  std::replace_if(
      words.begin(), words.end(), [](char letter) { return letter < 'a' || letter > 'z'; }, ' ');
  return std::any_of(dawWords.begin(), dawWords.end(), [&](auto word) { return words.find(word) != words.npos; });
}

}  // namespace

bool isDawPort(std::string_view portName) {
  // Only the part after the client's name: a program called "daw" may well send notes.
  return hasDawWord(portName.substr(portName.find(':') + 1));
}

bool namesPort(std::string_view text, std::string_view portName) {
  return lowerCase(portName).find(lowerCase(text)) != std::string::npos && (!isDawPort(portName) || hasDawWord(text));
}

}  // namespace ringdown

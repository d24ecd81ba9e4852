// Scientific pitch notation, with middle C as C4 = 60.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace ringdown {

/// The key of "C4", "f#2", "Bb-1" or "67". Nothing for other text, or for a key outside 0 to 127.
std::optional<int> parseNote(std::string_view text);

/// "C4" or "F#2", for a key from 0 to 127.
std::string noteName(int key);

}  // namespace ringdown

// How players name MIDI ports.
#pragma once

#include <string_view>

namespace ringdown {

/// A keyboard's second port, for a DAW's transport and mixer. Its buttons send notes and its faders pitch bend.
bool isDawPort(std::string_view portName);

/// Whether `text` is a part of the port's name, in any letter case. A DAW port is named only by a text with the word
/// that makes it one, so that "Keyboard 61" does not name "Keyboard 61 DAW".
bool namesPort(std::string_view text, std::string_view portName);

}  // namespace ringdown

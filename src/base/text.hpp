// Decoding, escaping and wrapping text, and suggesting names.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace ringdown {

/// UTF-8 with LF line ends, from UTF-8, UTF-16 or Windows-1252 with any line ends and byte-order mark.
std::string decodeText(std::string_view bytes);

/// One line with control characters and invalid UTF-8 spelled out, so that it is safe to print to a terminal.
std::string printable(std::string_view text);

/// printable(), and safe between the tags of an SVG or HTML file.
std::string xmlEscaped(std::string_view text);

/// False for the second and later bytes of a UTF-8 character.
inline bool startsCharacter(char byte) { return (static_cast<unsigned char>(byte) & 0xC0) != 0x80; }

std::string lowerCase(std::string_view text);

/// Up to the first full stop that a space follows, or else all of it.
std::string_view firstSentence(std::string_view text);

/// The label and then the text, broken between words to fit a terminal, with later lines indented past the label.
std::string wrapped(std::string_view label, std::string_view text);

/// The candidate that `name` is most likely a typo for, or "" when none is close.
std::string nearestName(std::string_view name, const std::vector<std::string>& candidates);

}  // namespace ringdown

// A response as a person reads it in a terminal.
#pragma once

#include <string>
#include <string_view>

#include "response/response.hpp"

namespace ringdown {

enum class CharacterSet { ascii, unicode };

/// Magnitude and phase against frequency, in lines of at most `columns` characters.
std::string terminalPlot(const Response& response, int columns, CharacterSet characters);

/// A row for each of its frequencies.
std::string pointTable(const Response& response);

/// The peak, the stability, and the first few poles and zeros.
std::string rootSummary(const Response& response);

/// "Peak 3.01 dB at 1000 Hz. Stable."
std::string headline(const Response& response);

}  // namespace ringdown

#pragma once

#include <string_view>

namespace ringdown {

/// The number that the text starts with, as strtod reads it in the C locale. strtod itself reads "0.5" as 0 inside a
/// program that has set a German one.
double decimalValue(std::string_view text);

}  // namespace ringdown

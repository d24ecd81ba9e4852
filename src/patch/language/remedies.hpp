// How to write here what other languages and synthesizers spell differently. Each gives "" if it knows no way.
#pragma once

#include <string>
#include <string_view>

namespace ringdown {

/// For the symbol or word that starts `text`. A whole message.
std::string_view remedyForOperator(std::string_view text);
/// For a key's name such as "A4". A whole message.
std::string remedyForKeyName(std::string_view text);

// These take a name in lower case, and follow the message that there is no such thing.
std::string_view remedyForFunction(std::string_view name);
std::string_view remedyForName(std::string_view name);
std::string_view remedyForType(std::string_view name);

}  // namespace ringdown

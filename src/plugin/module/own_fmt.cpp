// Compiles fmt into the plug-in. Taken from the shared library, its functions could be replaced by a host's own.
#include <fmt/format.h>

namespace ringdown {

/// Never called. It makes the compiler emit what the rest of the code would otherwise take from that library.
[[gnu::used]] std::string keepFmtFunctions(fmt::string_view format, fmt::format_args arguments) {
  [[gnu::used]] static std::string (*const keep)(fmt::string_view, fmt::format_args) = fmt::vformat;
  return keep(format, arguments);
}

}  // namespace ringdown

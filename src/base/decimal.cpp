#include "base/decimal.hpp"

#include <clocale>
#include <cstdlib>
#include <string>

#if __has_include(<xlocale.h>)
#include <xlocale.h>
#endif

namespace ringdown {

// Not std::from_chars, which gives no value on overflow and which libc++ lacks for double.
double decimalValue(std::string_view text) {
  static const auto plainLocale = newlocale(LC_ALL_MASK, "C", nullptr);
  return strtod_l(std::string(text).c_str(), nullptr, plainLocale);
}

}  // namespace ringdown

#include "base/diagnostic.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"

namespace ringdown {

std::string toString(const Diagnostic& diagnostic) {
  const Place& place = diagnostic.place;
  std::string text = printable(place.file);
  if (place.line > 0) text += fmt::format(":{}:{}", place.line, std::max(place.column, 1));
  if (!text.empty()) text += ": ";
  if (diagnostic.severity == Severity::warning) text += "warning: ";
  text += printable(diagnostic.message);
  if (diagnostic.excerpt.empty()) return text;

  std::string excerpt = diagnostic.excerpt;
  std::replace(excerpt.begin(), excerpt.end(), '\t', ' ');
  return fmt::format("{}\n    {}\n    {:>{}}", text, printable(excerpt), '^', std::max(diagnostic.excerptColumn, 1));
}

}  // namespace ringdown

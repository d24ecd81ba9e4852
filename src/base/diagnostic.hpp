#pragma once

#include <string>
#include <vector>

namespace ringdown {

/// Lines and columns count from 1, in characters; 0 means the file as a whole.
struct Place {
  std::string file;
  int line = 0;
  int column = 0;
};

enum class Severity { error, warning };

struct Diagnostic {
  Severity severity = Severity::error;
  Place place;
  std::string message;
  std::string excerpt;    ///< The line, or the part of a long line around the place.
  int excerptColumn = 0;  ///< Where in the excerpt the caret goes.
};

inline bool hasErrors(const std::vector<Diagnostic>& diagnostics) {
  for (const Diagnostic& diagnostic : diagnostics) {
    if (diagnostic.severity == Severity::error) return true;
  }
  return false;
}

/// `file:line:column: message`, then the excerpt with a caret. Safe for a terminal; no final newline.
std::string toString(const Diagnostic& diagnostic);

}  // namespace ringdown

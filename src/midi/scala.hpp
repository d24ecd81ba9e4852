#pragma once

#include <optional>
#include <string>
#include <vector>

#include "base/diagnostic.hpp"
#include "midi/tuning.hpp"

namespace ringdown {

struct ScalaFile {
  std::string name;   ///< As errors should show it.
  std::string bytes;  ///< In any encoding that decodeText() reads.
};

/// The tuning of a Scala scale (12 equal steps if absent) under a keyboard map (degree 0 on middle C if absent).
/// Gives nothing, and adds the place and the cause to `problems`, when a file is damaged.
/// A file that is doubtful but usable gives a tuning and adds warnings.
std::optional<Tuning> readScala(const std::optional<ScalaFile>& scale, const std::optional<ScalaFile>& keyboardMap,
                                std::vector<Diagnostic>& problems);

}  // namespace ringdown

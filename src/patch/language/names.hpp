#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "patch/language/description.hpp"

namespace ringdown {

/// Such as "note.freq" or "midi.cc1", in any letter case.
std::optional<Reference> findBuiltInName(std::string_view name);

/// A built-in name, or a named voice's such as "voices.kick.left".
std::optional<Reference> findPatchName(std::string_view name, const std::vector<Layer>& layers);

std::vector<std::string> builtInNames();

/// Whether the source exists only inside a voice.
inline bool isPerNote(Source source) { return source >= Source::noteFreq && source <= Source::noteStrikeVelocity; }

/// Fills in every term's reference, and reports the names that mean nothing where they stand.
void resolveNames(Description& description);

}  // namespace ringdown

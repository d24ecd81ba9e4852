#pragma once

#include "fit/library/library.hpp"
#include "fit/library/sfz.hpp"

namespace ringdown {

/// The regions that a player hears on first pressing a key, with no controller moved. Their paths are as written.
Library sfzNotes(const SfzFile& file);

}  // namespace ringdown

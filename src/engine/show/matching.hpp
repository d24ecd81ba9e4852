// Which song, part and effect of an edited show was which before.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "show/show.hpp"

namespace ringdown {

/// By item after the edit: the index that it had.
using Formers = std::vector<std::optional<std::size_t>>;

/// By name; a renamed song by its patches and its place.
Formers formerSongs(const Show& before, const Show& after);

/// Both lists are of uses. Only a use of the same file or factory patch can be a former one.
Formers formerUses(const Show& before, const std::vector<std::size_t>& old, const Show& after,
                   const std::vector<std::size_t>& uses);

}  // namespace ringdown

// One binary serves every plug-in: the export writes the URI into its copy, over a placeholder. So a bundle can name
// itself whatever else in it is damaged, and no two bundles have equal binaries, which hard links could merge into one.
#pragma once

#include <array>

namespace ringdown {

using UriSlot = std::array<char, 1024>;

}  // namespace ringdown

#define RINGDOWN_URI_PLACEHOLDER "urn:ringdown:unexported:" RINGDOWN_VERSION

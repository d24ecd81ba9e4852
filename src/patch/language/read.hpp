#pragma once

#include "patch/language/description.hpp"
#include "patch/language/documents.hpp"

namespace ringdown {

enum class Accept { patch, patchOrModule };

/// Reads a patch and the files that it names. Returns whether enough was read for elaborate() to look for more errors.
bool readDescription(Description& description, Documents& documents, const Document& document, Accept accept);

}  // namespace ringdown

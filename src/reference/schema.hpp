#pragma once

#include <string>

namespace ringdown {

/// A JSON Schema (draft 7) for patches and module files, made from the same declarations as the reader.
std::string patchSchema();

}  // namespace ringdown

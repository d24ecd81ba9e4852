// JSON Schemas (draft 7), made from the same declarations as the readers.
#pragma once

#include <string>

namespace ringdown {

/// For module files too.
std::string patchSchema();
std::string showSchema();
std::string rigSchema();

}  // namespace ringdown

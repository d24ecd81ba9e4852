#pragma once

#include <string>

#include "fit/library/library_fit.hpp"

namespace ringdown {

/// A patch around one `fitted` node, whose tables come last in the file.
std::string libraryPatchText(const FittedLibrary& fitted, const std::string& name, const std::string& description,
                             double releaseSeconds);

}  // namespace ringdown

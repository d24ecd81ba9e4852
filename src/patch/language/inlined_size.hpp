#pragma once

#include "patch/language/description.hpp"

namespace ringdown {

/// Measures what inlining would make, without making it. Reports a module that contains itself, or a patch that would
/// pass a limit, and then returns false.
bool checkInlinedSize(Description& description);

}  // namespace ringdown

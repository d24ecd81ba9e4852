#pragma once

#include <filesystem>

#include "patch/json/json.hpp"
#include "show/script.hpp"

namespace ringdown {

/// Fills in all of the script but the rig, from the file at script.show.path. Returns the show's `rig`, or null.
const Json* readShow(Report& report, const Json& json, ShowScript& script);

/// What a use of that patch file or factory patch is called by default.
std::string defaultUseName(const std::string& source);

}  // namespace ringdown

#pragma once

#include "patch/json/json.hpp"
#include "show/script.hpp"

namespace ringdown {

/// Fills in the script's rig and the places of its controls.
void readRig(Report& report, const Json& json, ShowScript& script);

/// In any letter case. Reports a name that the rig lacks.
std::optional<std::size_t> findKeyboard(Report& report, const Rig& rig, const std::string& name, Spot spot);

}  // namespace ringdown

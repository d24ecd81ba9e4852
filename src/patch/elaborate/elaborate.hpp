#pragma once

#include "patch/language/description.hpp"
#include "patch/patch.hpp"

namespace ringdown {

/// Builds and checks the graph at one sample rate. The result is of no use if `report` then has errors.
Patch elaborate(const Description& description, double sampleRate, Report& report);

/// Checks the modules that nothing uses, as far as that can be done without knowing their inputs.
void checkUnusedModules(const Description& description, double sampleRate, Report& report);

}  // namespace ringdown

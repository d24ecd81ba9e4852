#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "patch/json/report.hpp"

namespace ringdown {

/// Strict JSON with every token at its old offset: comments and trailing commas are blanked, and common slips are
/// reported by their cause and mended. Gives nothing after a slip that cannot be mended.
std::optional<std::string> tidyJson(Report& report, std::uint32_t file);

}  // namespace ringdown

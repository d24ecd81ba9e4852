// How a bundle describes itself to hosts.
#pragma once

#include <string>
#include <string_view>

#include "plugin/contents.hpp"

namespace ringdown {

inline constexpr const char* manifestFileName = "manifest.ttl";
inline constexpr const char* descriptionFileName = "plugin.ttl";
inline constexpr const char* binaryFileName = "plugin.so";
/// The first line of both Turtle files.
inline constexpr std::string_view turtleHeading = "# Written by `ringdown plugin`, which replaces this file.\n";

/// The param's own, or where it has no bound, a round one that leaves room. A host needs both.
Range portRange(const Param& param);

std::string manifestTurtle(const BundleContents& contents);

std::string descriptionTurtle(const BundleContents& contents, const std::string& title, const Patch& patch);

}  // namespace ringdown

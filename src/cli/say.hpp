#pragma once

#include <cstdio>
#include <string>

namespace ringdown {

/// A line on standard error. It never throws, as there would be nowhere left to report that.
inline void say(const std::string& line) noexcept { static_cast<void>(std::fprintf(stderr, "%s\n", line.c_str())); }

}  // namespace ringdown

#pragma once

#include <string>

#include "analysis/response.hpp"

namespace ringdown {

/// Magnitude, phase and group delay against frequency, beside the poles and zeros.
std::string responseSvg(const Response& response, const std::string& title);

}  // namespace ringdown

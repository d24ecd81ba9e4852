#pragma once

#include <string>

#include "response/response.hpp"

namespace ringdown {

/// Magnitude, phase and group delay against frequency, beside the poles and zeros.
std::string responseSvg(const Response& response, const std::string& title);

}  // namespace ringdown

#pragma once

#include <string>
#include <vector>

#include "fit/library/library_fit.hpp"

namespace ringdown {

/// An SVG file with each take's spectrogram beside that of its fit.
std::string likenessSvg(const std::vector<TakeLikeness>& takes, const std::string& title);

}  // namespace ringdown

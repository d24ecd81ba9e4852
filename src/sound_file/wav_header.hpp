#pragma once

#include <cstdint>
#include <optional>
#include <string>

namespace ringdown {

/// The header of a 32-bit float WAV file, with no length when it is for a pipe. Past 4 GiB it is RF64's, and its size
/// is the same, so a growing file only ever has its first bytes rewritten. libsndfile would settle on one of the two
/// at the start, or else write the extensible form, which fewer programs read.
std::string wavHeader(int sampleRate, int channels, std::optional<std::uint64_t> frames);

}  // namespace ringdown

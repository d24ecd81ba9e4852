// Standard MIDI Files of formats 0, 1 and 2, bare or wrapped in RIFF.
#pragma once

#include <cstddef>
#include <filesystem>
#include <string_view>

#include "midi/sequence.hpp"

namespace ringdown {

inline constexpr std::size_t maxMidiFileBytes = std::size_t{16} << 20;

/// The messages of every track, timed by the tempo map.
/// A damaged file throws an Error that gives the byte offset, the track and the cause.
Sequence readMidiFile(const std::filesystem::path& path);

/// Likewise from memory. Errors begin with `name`.
Sequence parseMidiFile(std::string_view bytes, std::string_view name);

}  // namespace ringdown

#pragma once

#include <cstdint>
#include <optional>

namespace ringdown {

/// The part of a WAV or AIFF file that holds the samples.
struct SoundChunk {
  std::uint64_t offset = 0;
  std::uint64_t declaredBytes = 0;
};

/// Nothing for another kind of file, or for one that was written to a pipe and so does not know its length.
std::optional<SoundChunk> findSoundChunk(int descriptor);

}  // namespace ringdown

#include "sound_file/sound_chunk.hpp"

#include <unistd.h>

#include <algorithm>
#include <bit>
#include <string>

namespace ringdown {
namespace {

/// Empty if the file ends before that range does.
std::string bytesAt(int descriptor, std::uint64_t offset, std::size_t count) {
  std::string bytes(count, '\0');
  if (pread(descriptor, bytes.data(), count, static_cast<off_t>(offset)) != static_cast<ssize_t>(count)) return {};
  return bytes;
}

std::uint64_t numberIn(std::string bytes, std::endian order) {
  if (order == std::endian::little) std::reverse(bytes.begin(), bytes.end());
  std::uint64_t number = 0;
  for (const char byte : bytes) number = number << 8 | static_cast<unsigned char>(byte);
  return number;
}

/// Programs that write to a pipe give a size at or just under 2 or 4 GiB.
bool standsForUnknownSize(std::uint64_t size) {
  return (size >= 0x7F000000 && size <= 0x80000000) || size >= 0xFFFFFF00;
}

}  // namespace

std::optional<SoundChunk> findSoundChunk(int descriptor) {
  const std::string kind = bytesAt(descriptor, 0, 4);
  if (kind != "RIFF" && kind != "RF64" && kind != "RIFX" && kind != "FORM") return {};
  const std::endian order = kind == "RIFF" || kind == "RF64" ? std::endian::little : std::endian::big;
  std::optional<std::uint64_t> longSize;
  for (std::uint64_t offset = 12;;) {
    const std::string header = bytesAt(descriptor, offset, 8);
    if (header.empty()) return {};
    const std::uint64_t size = numberIn(header.substr(4), order);
    offset += header.size();
    if (header.starts_with("ds64")) longSize = numberIn(bytesAt(descriptor, offset + 8, 8), order);
    if (header.starts_with(kind == "FORM" ? "SSND" : "data")) {
      if (longSize) return SoundChunk{offset, *longSize};
      if (standsForUnknownSize(size)) return {};
      return SoundChunk{offset, size};
    }
    if (header[0] == '\0') return {};
    offset += size + size % 2;
  }
}

}  // namespace ringdown

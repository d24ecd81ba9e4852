// Standard MIDI Files spelled out in hexadecimal.
#pragma once

#include <cstddef>
#include <sstream>
#include <string>
#include <vector>

namespace ringdown::test {

/// From "90 3C 64".
inline std::string hexBytes(const std::string& hex) {
  std::istringstream words(hex);
  std::string bytes;
  for (int byte = 0; words >> std::hex >> byte;) bytes += static_cast<char>(byte);
  return bytes;
}

inline std::string bigEndianBytes(std::size_t number, int count) {
  std::string bytes;
  while (count-- > 0) bytes += static_cast<char>(number >> (8 * count));
  return bytes;
}

inline std::string midiChunk(const std::string& tag, const std::string& bytes) {
  return tag + bigEndianBytes(bytes.size(), 4) + bytes;
}

/// Each track is given its end-of-track event. At the default division and tempo, 0x60 ticks are half a second.
inline std::string midiFileOf(const std::vector<std::string>& hexTracks, std::size_t format = 1,
                              std::size_t division = 96) {
  std::string file =
      midiChunk("MThd", bigEndianBytes(format, 2) + bigEndianBytes(hexTracks.size(), 2) + bigEndianBytes(division, 2));
  for (const std::string& track : hexTracks) file += midiChunk("MTrk", hexBytes(track + " 00 FF 2F 00"));
  return file;
}

}  // namespace ringdown::test

#include "sound_file/wav_header.hpp"

namespace ringdown {

std::string wavHeader(int sampleRate, int channels, std::optional<std::uint64_t> frames) {
  constexpr std::uint64_t headerBytes = 94;
  constexpr std::uint64_t unstated = 0xFFFFFFFF;
  constexpr std::uint64_t ieeeFloat = 3;
  const std::uint64_t frameBytes = sizeof(float) * static_cast<std::uint64_t>(channels);
  const std::uint64_t dataBytes = frames.value_or(0) * frameBytes;
  const std::uint64_t riffBytes = headerBytes - 8 + dataBytes;
  const bool isLong = riffBytes >= unstated;

  std::string header;
  const auto put = [&](std::uint64_t number, int byteCount) {
    for (int i = 0; i < byteCount; ++i) header += static_cast<char>(number >> (8 * i));
  };
  const auto putSize = [&](std::uint64_t size) { put(isLong || !frames ? unstated : size, 4); };

  header += isLong ? "RF64" : "RIFF";
  putSize(riffBytes);
  header += "WAVE";

  header += isLong ? "ds64" : "JUNK";
  put(28, 4);
  for (const std::uint64_t size : {riffBytes, dataBytes, frames.value_or(0)}) put(isLong ? size : 0, 8);
  put(0, 4);  // No table of other long chunks.

  header += "fmt ";
  put(18, 4);
  put(ieeeFloat, 2);
  put(static_cast<std::uint64_t>(channels), 2);
  put(static_cast<std::uint64_t>(sampleRate), 4);
  put(static_cast<std::uint64_t>(sampleRate) * frameBytes, 4);
  put(frameBytes, 2);
  put(8 * sizeof(float), 2);
  put(0, 2);  // No extension.

  header += "fact";
  put(4, 4);
  putSize(frames.value_or(0));

  header += "data";
  putSize(dataBytes);
  return header;
}

}  // namespace ringdown

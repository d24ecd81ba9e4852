#pragma once

#include <cstdint>
#include <memory>
#include <span>

namespace ringdown {

/// Writes one format to a descriptor that it does not own. Failures throw std::system_error.
class Encoder {
 public:
  Encoder() = default;
  Encoder(const Encoder&) = delete;
  Encoder& operator=(const Encoder&) = delete;
  virtual ~Encoder() = default;

  virtual void write(std::span<const float> samples) = 0;
  /// Makes the file readable as it stands.
  virtual void updateHeader() = 0;
  virtual void finish() = 0;
  virtual std::uint64_t clippedSamples() const { return 0; }
};

std::unique_ptr<Encoder> makeWavEncoder(int descriptor, int sampleRate, int channels);
std::unique_ptr<Encoder> makeFlacEncoder(int descriptor, int sampleRate, int channels);

}  // namespace ringdown

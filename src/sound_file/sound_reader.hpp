#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <span>
#include <vector>

namespace ringdown {

/// Streams WAV, FLAC, AIFF and whatever else libsndfile reads, at the file's own rate and channel count.
/// A file that is cut short, or holds a sample that is not finite, throws an Error that says where.
class SoundReader {
 public:
  explicit SoundReader(const std::filesystem::path& path);
  SoundReader(const SoundReader&) = delete;
  SoundReader& operator=(const SoundReader&) = delete;
  ~SoundReader();

  int sampleRate() const;
  int channels() const;
  /// Nothing when the file does not say, as with a pipe.
  std::optional<std::uint64_t> frames() const;

  /// Fills `samples` with interleaved frames, full scale being 1, and returns how many. Fewer than fit means the end.
  std::size_t read(std::span<float> samples);
  /// The mean of the channels, until the end or a little past `mostFrames`.
  std::vector<double> readMono(double mostFrames);

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace ringdown

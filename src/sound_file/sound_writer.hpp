#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <span>

namespace ringdown {

enum class SoundFormat { wav, flac };

/// `.wav` (also for a pipe or a device) or `.flac`, in any letter case. Throws UsageError for another name.
SoundFormat soundFormatOf(const std::filesystem::path& path);

/// Streams 32-bit float WAV (RF64 past 4 GiB) or 24-bit FLAC. The same samples always give the same bytes.
/// Failures throw Error.
class SoundWriter {
 public:
  enum class Mode {
    /// The file appears, or replaces an older one, only at finish().
    whole,
    /// The file is readable after every write(), and is kept whatever happens. If its name is taken, "take.wav"
    /// becomes "take-2.wav" and so on. After a failed write() a WAV file holds all the earlier ones, and can go on.
    recording,
  };

  SoundWriter(const std::filesystem::path& path, int sampleRate, int channels, Mode mode = Mode::whole);
  SoundWriter(const SoundWriter&) = delete;
  SoundWriter& operator=(const SoundWriter&) = delete;
  ~SoundWriter();

  /// The name that the file has, or will have.
  const std::filesystem::path& path() const;
  /// Whole interleaved frames.
  void write(std::span<const float> samples);
  std::uint64_t frames() const;
  /// How many samples were beyond full scale, which FLAC cannot hold.
  std::uint64_t clippedSamples() const;
  /// Nothing may be written afterwards.
  void finish();

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace ringdown

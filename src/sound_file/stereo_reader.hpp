#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "sound_file/sound_reader.hpp"

struct soxr;

namespace ringdown {

/// A sound file as stereo at a chosen rate. Mono goes to both sides, and channels past the second are left out.
/// At the file's own rate the samples pass unchanged; at another they are resampled with no delay.
class StereoReader {
 public:
  StereoReader(SoundReader& file, int sampleRate);

  /// As SoundReader::read().
  std::size_t read(std::span<float> samples);

 private:
  void refill();
  std::size_t convert(std::span<float> samples);

  SoundReader& file_;
  std::unique_ptr<soxr, void (*)(soxr*)> resampler_;
  std::vector<float> fileFrames_;
  std::vector<float> stereoFrames_;
  std::span<const float> unread_;
  bool fileEnded_ = false;
};

}  // namespace ringdown

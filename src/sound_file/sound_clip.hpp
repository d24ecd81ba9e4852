#pragma once

#include <cstddef>
#include <filesystem>
#include <memory>
#include <vector>

namespace ringdown {

/// A whole recording in memory. While one is held, loading the same samples again gives that very one.
struct SoundClip {
  std::vector<std::vector<float>> channels;  ///< One or two, equally long and never empty.
  double sampleRate = 0;
  double fileRate = 0;     ///< Resampling keeps amplitudes, so an impulse response grows by sampleRate / fileRate.
  std::size_t digest = 0;  ///< Of the file's samples and rate.

  std::size_t frames() const { return channels[0].size(); }
  double seconds() const { return static_cast<double>(frames()) / sampleRate; }
};

/// At the file's own rate, and without any channels past the second. Throws Error.
std::shared_ptr<const SoundClip> loadSound(const std::filesystem::path& path, double longestSeconds);

std::vector<float> resampledChannel(std::vector<float> samples, double fromRate, double toRate);

/// With no delay, from what loadSound() gave.
std::shared_ptr<const SoundClip> soundAtRate(const std::shared_ptr<const SoundClip>& sound, double sampleRate);

}  // namespace ringdown

// Whole sound files in memory. The test must link ringdown_sound_file.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <filesystem>
#include <numbers>
#include <vector>

#include "sound_file/sound_reader.hpp"
#include "sound_file/sound_writer.hpp"

namespace ringdown::test {

struct SoundFile {
  int sampleRate = 48000;
  std::size_t channels = 2;
  std::vector<float> samples;  ///< Interleaved.

  std::size_t frames() const { return samples.size() / channels; }
  double seconds() const { return static_cast<double>(frames()) / sampleRate; }

  /// Channel c has c + 1 times the frequency.
  static SoundFile sines(int sampleRate, std::size_t channels, std::size_t frames, double hz = 440, double gain = 0.5) {
    SoundFile sound{sampleRate, channels, std::vector<float>(frames * channels)};
    for (std::size_t i = 0; i < sound.samples.size(); ++i) {
      const std::size_t turns = i / channels * (i % channels + 1);
      sound.samples[i] =
          static_cast<float>(gain * std::sin(2 * std::numbers::pi * hz * static_cast<double>(turns) / sampleRate));
    }
    return sound;
  }

  static SoundFile read(const std::filesystem::path& path) {
    SoundReader reader(path);
    SoundFile sound{reader.sampleRate(), static_cast<std::size_t>(reader.channels()), {}};
    std::vector<float> chunk(1000 * sound.channels);
    while (const std::size_t count = reader.read(chunk)) {
      sound.samples.insert(sound.samples.end(), chunk.data(), chunk.data() + count * sound.channels);
    }
    return sound;
  }

  std::filesystem::path write(const std::filesystem::path& path) const {
    SoundWriter writer(path, sampleRate, static_cast<int>(channels));
    writer.write(samples);
    writer.finish();
    return path;
  }

  /// The largest difference over the frames that both have, leaving out `margin` of them at each end.
  double distanceTo(const SoundFile& other, std::size_t margin = 0) const {
    double distance = 0;
    const std::size_t end = std::min(samples.size(), other.samples.size()) - margin * channels;
    for (std::size_t i = margin * channels; i < end; ++i) {
      distance = std::max(distance, std::abs(static_cast<double>(samples[i]) - other.samples[i]));
    }
    return distance;
  }
};

}  // namespace ringdown::test

// Sound files for patches to name. The test must link ringdown_sound_file.
#pragma once

#include <cmath>
#include <random>
#include <string>
#include <vector>

#include "support/scratch.hpp"
#include "support/sound.hpp"

namespace ringdown::test {

/// Writes a file that lasts until the program ends, and returns its name as JSON.
inline std::string storedSound(const SoundFile& sound) {
  static const Scratch scratch;
  static int count = 0;
  return '"' + sound.write(scratch / (std::to_string(++count) + ".wav")).string() + '"';
}

/// Noise that falls by a factor of e over its length. Each channel has its own.
inline SoundFile fadingNoise(std::size_t channels, std::size_t frames, float gain = 0.1F) {
  SoundFile sound{48000, channels, std::vector<float>(channels * frames)};
  std::mt19937 random(static_cast<unsigned>(frames));
  std::uniform_real_distribution<float> noise(-gain, gain);
  for (std::size_t i = 0; i < sound.samples.size(); ++i)
    sound.samples[i] = noise(random) * std::exp(-static_cast<float>(i) / static_cast<float>(sound.samples.size()));
  return sound;
}

/// A node's example, with a real file in place of the one that it names.
inline std::string withExampleSound(std::string_view example) {
  std::string text(example);
  const std::size_t end = text.find(".wav\"");
  if (end == std::string::npos) return text;
  static const std::string stored = storedSound(fadingNoise(2, 3600, 0.05F));
  const std::size_t start = text.rfind('"', end);
  return text.replace(start, end + 5 - start, stored);
}

}  // namespace ringdown::test

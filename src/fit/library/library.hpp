// The notes of a sampled instrument, as an SFZ file or a folder lists them.
#pragma once

#include <cstddef>
#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "fit/hearing/pitch.hpp"

namespace ringdown {

/// A recording of one key at one velocity.
struct LibraryTake {
  std::filesystem::path path;
  /// The key by each way of reading its name, which may all be wrong. An SFZ file has one way.
  std::vector<std::optional<int>> namedKeys;
  std::optional<double> velocity;
  double volumeDb = 0;
  double tuneCents = 0;
  std::size_t offsetFrames = 0;

  // From its sound.
  Pitch pitch;
  double loudnessDb = 0;
  double brightnessOctaves = 0;
  int key = 0;

  /// Safe to print.
  std::string name() const;
};

struct Library {
  std::vector<LibraryTake> takes;
  std::optional<double> releaseSeconds;
  /// What is no note, by what it is instead.
  std::map<std::string, std::vector<std::string>> passedOver;
  std::vector<std::string> warnings;
};

/// Whether `fit` takes the path for a library, rather than for one recording.
bool isLibrary(const std::filesystem::path& path);

/// It reads no sound yet. Throws Error.
Library readLibrary(const std::filesystem::path& path);

}  // namespace ringdown

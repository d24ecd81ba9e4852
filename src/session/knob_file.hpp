// The file of saved knob positions and learned controllers.
#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <string>

namespace ringdown {

struct SavedKnob {
  std::optional<double> value;
  std::optional<int> controller;

  bool operator==(const SavedKnob&) const = default;
};

using SavedKnobs = std::map<std::string, SavedKnob>;

struct KnobFile {
  SavedKnobs knobs;
  // Only in a file to resume from.
  std::optional<std::string> song;
  std::optional<double> volume;

  bool operator==(const KnobFile&) const = default;
};

/// Empty when there is no file. Throws Error when it is damaged or from a newer version.
KnobFile readKnobFile(const std::filesystem::path& file);

/// Replaces the file atomically, making its folder if need be. Throws Error.
void writeKnobFile(const std::filesystem::path& file, const KnobFile& contents);

}  // namespace ringdown

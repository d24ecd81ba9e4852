// Learned controllers and saved knob positions. They live in a file of their own, so a patch is never rewritten.
#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <optional>
#include <string>

#include "patch/patch.hpp"

namespace ringdown {

struct SavedKnob {
  std::optional<double> value;
  std::optional<int> controller;

  bool operator==(const SavedKnob&) const = default;
};

/// By param name.
using SavedKnobs = std::map<std::string, SavedKnob>;

/// `PATCH.knobs` beside the patch, or for a factory patch `NAME.knobs` in the user's configuration folder.
/// Empty for a factory patch when the user has no such folder.
std::filesystem::path knobFileFor(const Patch& patch);

/// Empty when there is no file. Throws Error when it is damaged or from a newer version.
SavedKnobs readKnobFile(const std::filesystem::path& file);

/// Reads the file, applies the change and replaces the file atomically. Throws Error, and leaves the file as it is,
/// when it cannot be read or written.
void changeKnobFile(const std::filesystem::path& file, const std::function<void(SavedKnobs&)>& change);

}  // namespace ringdown

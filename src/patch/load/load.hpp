#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "patch/file_link.hpp"
#include "patch/load/settings.hpp"
#include "patch/patch.hpp"

namespace ringdown {

inline constexpr int defaultSampleRate = 48000;
inline constexpr int lowestSampleRate = 8000;
inline constexpr int highestSampleRate = 384000;

struct LoadResult {
  std::shared_ptr<const Patch> patch;        ///< Null when there are errors.
  std::vector<Diagnostic> diagnostics;       ///< Errors and warnings, in the order of the file.
  std::vector<std::filesystem::path> files;  ///< Every file that it read or looked for, even when it failed.
  std::size_t digest = 0;                    ///< A hash of all the text that it read.
  std::vector<FileLink> links;               ///< Each path in it that led to a file on the disk.

  /// The patch, or an Error that lists the errors.
  std::shared_ptr<const Patch> orThrow() const;
};

/// Loads a file, or else the factory patch of that name. "factory:NAME" reaches one that a file hides.
LoadResult loadPatch(const std::string& fileOrName, double sampleRate);

/// Loads a factory patch, even if a file has the same name.
LoadResult loadFactoryPatch(const std::string& name, double sampleRate);

/// As loadPatch(), but a module file is checked too, and gives a silent patch.
LoadResult loadPatchOrModule(const std::string& fileOrName, double sampleRate);

/// Loads a patch as if `text` had been read from `path`.
LoadResult loadPatchText(std::string_view text, double sampleRate, const std::filesystem::path& path = "patch.json");

/// Loads a copy of a patch whose files have been moved: `links` say where each of its paths now leads.
/// Throws Error if `file` cannot be read.
LoadResult loadLinkedPatch(const std::filesystem::path& file, const std::vector<FileLink>& links, double sampleRate);

/// The same patch for another rate, without reading any file again.
LoadResult withSampleRate(const Patch& patch, double sampleRate);

/// Adds the line of the patch that a diagnostic points at.
Diagnostic withExcerpt(const Patch& patch, const Diagnostic& diagnostic);

/// Indices into its params, in the order that the file gives them: the order in which to show the knobs.
std::vector<std::size_t> paramsAsWritten(const Patch& patch);

bool isFactoryPatch(const std::string& name);

/// What loadPatch() takes for that factory patch, whatever files the working folder holds.
std::string factorySource(const std::string& name);

/// The factory name or the file's stem, of what loadPatch() takes.
std::string sourceStem(const std::string& source);

}  // namespace ringdown

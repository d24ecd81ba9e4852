#pragma once

#include <filesystem>

#include "show/load.hpp"

namespace ringdown {

enum class FileKind { patch, show, rig };

/// By its keys, or in broken JSON by its text. Whatever is not plainly a show or a rig counts as a patch.
FileKind kindOfFile(const std::filesystem::path& file);

/// The show among the arguments, or nothing if they are a list of patches. Throws UsageError for a show among others.
std::filesystem::path findShowFile(const ShowRequest& request);

}  // namespace ringdown

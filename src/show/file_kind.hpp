#pragma once

#include <filesystem>

namespace ringdown {

enum class FileKind { patch, show, rig };

/// By its keys, or in broken JSON by its text. Whatever is not plainly a show or a rig counts as a patch.
FileKind kindOfFile(const std::filesystem::path& file);

}  // namespace ringdown

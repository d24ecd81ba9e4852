#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>

namespace ringdown {

/// The file's bytes. Throws Error when it cannot be read or is longer than `maxBytes`.
std::string readFile(const std::filesystem::path& path, std::size_t maxBytes);

/// An output written under a temporary name, so that a failure leaves no partial file and harms no existing one.
class PendingFile {
 public:
  /// Throws Error when the destination cannot be written.
  explicit PendingFile(const std::filesystem::path& destination);
  PendingFile(const PendingFile&) = delete;
  PendingFile& operator=(const PendingFile&) = delete;
  ~PendingFile();

  /// The temporary file to write to.
  const std::filesystem::path& path() const { return temporary_; }
  void write(std::string_view bytes);
  /// Moves the file into place.
  void commit();

 private:
  std::filesystem::path destination_;
  std::filesystem::path temporary_;
};

/// Writes a file that must not exist yet. A failure leaves nothing behind.
void createFile(const std::filesystem::path& path, std::string_view bytes);

/// Replaces the file whole or not at all.
void writeFileAtomically(const std::filesystem::path& path, std::string_view bytes);

}  // namespace ringdown

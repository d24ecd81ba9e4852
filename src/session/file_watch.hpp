#pragma once

#include <array>
#include <chrono>
#include <cstdint>
#include <filesystem>
#include <map>
#include <vector>

namespace ringdown {

/// Notices saves by looking at names, not at open files. So it makes no difference whether an editor writes in place,
/// renames a new file over the old, replaces a link or a whole folder, or saves to a network drive.
class FileWatch {
 public:
  using Time = std::chrono::system_clock::time_point;
  /// `possible`: a file was written so near the time of its reading that only its content can tell which came first.
  enum class Change { none, possible, certain };

  /// Replaces the list of files, which need not exist. `readAt` is when the caller began to read them.
  void watch(const std::vector<std::filesystem::path>& files, Time readAt);
  /// Call a few dozen times a second. Returns a change once, at the first call that finds nothing changing.
  Change poll();
  /// Makes whatever has changed so far `possible` rather than `certain`, for a caller who has just read the files.
  void doubtChanges();
  /// A change has been seen that poll() has yet to return.
  bool changing() const { return pending_ != Change::none; }

 private:
  /// Device, inode, size, and the times of the last write and change in ns. Zeros for a missing file.
  using Stamp = std::array<std::int64_t, 5>;
  static Stamp stampOf(const std::filesystem::path& file);

  std::map<std::filesystem::path, Stamp> stamps_;
  Change pending_ = Change::none;
};

}  // namespace ringdown

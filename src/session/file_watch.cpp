#include "session/file_watch.hpp"

#include <sys/stat.h>

#include <utility>

namespace ringdown {

FileWatch::Stamp FileWatch::stampOf(const std::filesystem::path& file) {
  struct stat status {};
  if (stat(file.c_str(), &status) != 0) return {};
  const auto nanoseconds = [](const timespec& time) {
    return static_cast<std::int64_t>(static_cast<std::uint64_t>(time.tv_sec) * 1'000'000'000U +
                                     static_cast<std::uint64_t>(time.tv_nsec));
  };
#ifdef __APPLE__
  const auto written = nanoseconds(status.st_mtimespec);
  const auto changed = nanoseconds(status.st_ctimespec);
#else
  const auto written = nanoseconds(status.st_mtim);
  const auto changed = nanoseconds(status.st_ctim);
#endif
  return {static_cast<std::int64_t>(status.st_dev), static_cast<std::int64_t>(status.st_ino), status.st_size, written,
          changed};
}

void FileWatch::watch(const std::vector<std::filesystem::path>& files, Time readAt) {
  constexpr std::chrono::milliseconds fileClockTick(10);
  std::map<std::filesystem::path, Stamp> stamps;
  for (const std::filesystem::path& file : files) {
    if (const auto known = stamps_.find(file); known != stamps_.end()) {
      stamps.insert(*known);
      continue;
    }
    const Stamp stamp = stampOf(file);
    stamps.emplace(file, stamp);
    const bool isFresh = std::chrono::nanoseconds(stamp.back()) >= (readAt - fileClockTick).time_since_epoch();
    if (isFresh && pending_ == Change::none) pending_ = Change::possible;
  }
  stamps_ = std::move(stamps);
}

void FileWatch::doubtChanges() {
  for (auto& [file, stamp] : stamps_) stamp = stampOf(file);
  pending_ = Change::possible;
}

FileWatch::Change FileWatch::poll() {
  bool moved = false;
  for (auto& [file, stamp] : stamps_) {
    const Stamp now = stampOf(file);
    moved = moved || now != stamp;
    stamp = now;
  }
  if (!moved) return std::exchange(pending_, Change::none);
  pending_ = Change::certain;
  return Change::none;
}

}  // namespace ringdown

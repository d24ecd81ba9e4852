// Keeps the song, the knobs and the volume on disk as they change, for `play --resume`.
#pragma once

#include <chrono>
#include <filesystem>
#include <optional>

#include "session/knob_file.hpp"
#include "session/log.hpp"
#include "show/load.hpp"

namespace ringdown {

/// In the user's state folder, one for each show or list of patches. Empty for a user with no such folder.
std::filesystem::path resumeFileFor(const ShowRequest& request);

struct ResumeOptions {
  std::filesystem::path file;  ///< Empty to keep nothing.
  bool resumes = false;
};

/// For one thread at a time.
class ResumePoint {
 public:
  ResumePoint(ResumeOptions options, Log& log) : options_(std::move(options)), log_(log) {}

  /// Where to start. A file that cannot be read is reported, since it must not stop the show.
  KnobFile read() const;
  /// Whether write() should be offered the state now: at once for another song, and else twice a second.
  bool isDue(std::size_t song) const;
  /// Writes only what has changed. A failure is reported once, and only to a player who asked to resume.
  void write(const KnobFile& state, std::size_t song);

 private:
  ResumeOptions options_;
  Log& log_;
  std::optional<KnobFile> written_;
  std::size_t song_ = 0;
  std::chrono::steady_clock::time_point dueAt_;
  bool failed_ = false;
};

}  // namespace ringdown

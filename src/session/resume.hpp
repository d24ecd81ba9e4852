// Keeps the song, the knobs, the volume and the last good saves on disk as they change, for `play --resume`.
#pragma once

#include <chrono>
#include <filesystem>
#include <memory>
#include <vector>

#include "session/knob_store.hpp"
#include "session/log.hpp"
#include "show/load.hpp"

namespace ringdown {

/// In the user's state folder, one for each show or list of patches. Empty for a user with no such folder.
std::filesystem::path resumeFileFor(const ShowRequest& request);

struct ResumeOptions {
  std::filesystem::path file;  ///< Empty to keep nothing.
  bool resumes = false;
};

/// Where the player has got to. It is quick to take and to compare, as it holds no names.
struct Positions {
  std::shared_ptr<const Show> show;
  std::size_t song = 0;
  double volume = 1;
  std::vector<double> knobs;  ///< In the order of allKnobs().

  bool operator==(const Positions&) const = default;
};

/// For one thread at a time. A file that cannot be read is reported, since it must not stop the show.
class ResumePoint {
 public:
  ResumePoint(ResumeOptions options, KnobStore& store, Log& log)
      : options_(std::move(options)), store_(store), log_(log) {}

  /// Where to start.
  KnobFile read() const;
  /// The files as they last played. Empty unless it resumes.
  FileTexts readGoodSaves() const;
  /// Whether write() should be called now: at once for another song, and else twice a second.
  bool isDue(std::size_t song) const;
  /// Writes only what has changed. A failure is reported once, and only to a player who asked to resume.
  void write(Positions positions, std::shared_ptr<const FileTexts> goodSaves);

 private:
  KnobFile knobFileOf(const Positions& positions) const;
  std::filesystem::path goodSavesFile() const { return options_.file.string() + ".saves"; }

  ResumeOptions options_;
  KnobStore& store_;
  Log& log_;
  Positions written_;
  std::shared_ptr<const FileTexts> writtenSaves_;
  std::size_t song_ = 0;
  std::chrono::steady_clock::time_point dueAt_;
  bool failed_ = false;
};

}  // namespace ringdown

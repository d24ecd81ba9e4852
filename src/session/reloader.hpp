#pragma once

#include <chrono>
#include <functional>
#include <optional>
#include <vector>

#include "session/file_watch.hpp"
#include "session/set_list.hpp"

namespace ringdown {

/// Loads a patch again whenever a file that it uses is saved.
class Reloader {
 public:
  using Receiver = std::function<void(std::size_t slot, const LoadResult&)>;

  Reloader(const std::vector<SetListEntry>& setList, Receiver receiver);

  /// Call a few dozen times a second. A save that fails to load is passed on only when it has stayed that way for a
  /// moment, since an editor may be half-way through writing it.
  void poll(double sampleRate);

 private:
  struct Watched {
    std::size_t slot = 0;
    std::string file;
    std::vector<std::filesystem::path> filesOfLastGood;
    std::size_t digest = 0;  ///< Of the last reading.
    FileWatch watch;
    std::optional<LoadResult> broken;
    std::chrono::steady_clock::time_point brokenAt;
  };

  void reload(Watched& watched, FileWatch::Change change, double sampleRate);

  std::vector<Watched> watched_;
  Receiver receiver_;
};

}  // namespace ringdown

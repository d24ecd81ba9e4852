#pragma once

#include <atomic>
#include <filesystem>
#include <mutex>
#include <optional>
#include <vector>

#include "session/log.hpp"
#include "session/sound_history.hpp"
#include "session/ticker.hpp"
#include "sound_file/sound_writer.hpp"

namespace ringdown {

/// Writes the output to disk from a thread of its own, ten times a second.
class Recorder {
 public:
  Recorder(std::filesystem::path path, const SoundHistory& history, Log& log);
  Recorder(const Recorder&) = delete;
  Recorder& operator=(const Recorder&) = delete;
  ~Recorder();

  /// Ends any take and starts another, under the first name that is free. Throws Error.
  void startTake(int sampleRate);
  void finishTake();
  /// Of the take that is running, if one is.
  std::optional<double> seconds() const;

 private:
  void catchUp();

  std::filesystem::path path_;
  const SoundHistory& history_;
  Log& log_;
  std::mutex mutex_;
  std::optional<SoundWriter> writer_;
  int sampleRate_ = 0;
  std::uint64_t nextFrame_ = 0;
  std::vector<float> samples_;
  std::atomic<double> seconds_ = -1;
  Ticker ticker_;
};

}  // namespace ringdown

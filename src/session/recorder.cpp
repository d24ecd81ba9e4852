#include "session/recorder.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/error.hpp"
#include "base/text.hpp"

namespace ringdown {

Recorder::Recorder(std::filesystem::path path, const SoundHistory& history, Log& log)
    : path_(std::move(path)), history_(history), log_(log), ticker_(std::chrono::milliseconds(100), log, [this] {
        const std::lock_guard lock(mutex_);
        catchUp();
      }) {}

Recorder::~Recorder() { finishTake(); }

void Recorder::startTake(int sampleRate) {
  finishTake();
  const std::lock_guard lock(mutex_);
  writer_.emplace(path_, sampleRate, 2, SoundWriter::Mode::recording);
  sampleRate_ = sampleRate;
  nextFrame_ = history_.frames();
  seconds_ = 0;
  const std::string reason = writer_->path() == path_ ? "" : ", as " + printable(path_.string()) + " is taken";
  log_.say("Recording to " + printable(writer_->path().string()) + reason);
}

void Recorder::finishTake() {
  const std::lock_guard lock(mutex_);
  catchUp();
  if (!writer_) return;
  try {
    writer_->finish();
    log_.say(fmt::format("Recorded {:.1f} s to {}", seconds_.load(), printable(writer_->path().string())));
  } catch (const Error& error) {
    log_.say(error.what());
  }
  writer_.reset();
  seconds_ = -1;
}

std::optional<double> Recorder::seconds() const {
  const double seconds = seconds_;
  return seconds < 0 ? std::nullopt : std::optional(seconds);
}

void Recorder::catchUp() {
  constexpr std::uint64_t chunkFrames = 16384;
  std::uint64_t lostFrames = 0;
  for (const std::uint64_t end = history_.frames(); writer_ && nextFrame_ < end;) {
    const std::uint64_t frames = std::min(chunkFrames, end - nextFrame_);
    samples_.resize(2 * frames);
    if (!history_.read(nextFrame_, samples_)) {
      std::fill(samples_.begin(), samples_.end(), 0.0F);  // So that what follows stays in time.
      lostFrames += frames;
    }
    nextFrame_ += frames;
    try {
      writer_->write(samples_);
      seconds_ = static_cast<double>(writer_->frames()) / sampleRate_;
    } catch (const Error& error) {
      log_.say(fmt::format("{}. The recording ends after {:.1f} s; playing goes on", error.what(), seconds_.load()));
      writer_.reset();
      seconds_ = -1;
    }
  }
  if (lostFrames > 0) {
    log_.say(fmt::format("The disk fell behind: {:.1f} s of the recording are silent",
                         static_cast<double>(lostFrames) / sampleRate_));
  }
}

}  // namespace ringdown

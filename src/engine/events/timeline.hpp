// The one timed way into the engine: live messages, those of a sequence and a host's cues, in the order of their
// frames.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>

#include "engine/events/cue.hpp"
#include "engine/events/event_queue.hpp"
#include "engine/events/playback.hpp"
#include "midi/midi_state.hpp"

namespace ringdown {

/// For the audio thread.
class Timeline {
 public:
  /// Frames computed so far.
  std::uint64_t now() const noexcept { return now_; }
  void advance(int frames) noexcept { now_ += static_cast<std::uint64_t>(frames); }

  /// Never before an earlier message of its input, or a note-off could overtake its note.
  void add(MidiMessage message, int input, std::uint64_t frame) noexcept {
    lastFrames_[input] = std::max({lastFrames_[input], frame, now_});
    live_.push({lastFrames_[input], input, message});
  }

  void add(const Cue& cue, std::uint64_t frame) noexcept { cues_.push({frame, cue}); }

  bool isPlaying() const noexcept { return playback_ != nullptr; }
  void play(Playback& playback) noexcept {
    playback_ = &playback;
    playback.startFrame = now_;
  }
  bool playbackIsOver() const noexcept {
    return isPlaying() && playback_->next == playback_->events.size() && playbackFrame() <= now_;
  }
  void stopPlayback() noexcept {
    playback_->retired.store(true, std::memory_order_release);
    playback_ = nullptr;
  }

  std::optional<TimedCue> takeCue() noexcept { return cues_.take(now_); }
  /// The next live event that is due.
  std::optional<Event> takeLive() noexcept { return live_.take(now_); }
  /// The next that is due, live or not.
  std::optional<Event> take() noexcept {
    if (isPlaying() && playback_->next < playback_->events.size() && playbackFrame() <= now_)
      return playback_->events[playback_->next++];
    return takeLive();
  }

  /// Once all that is due has been taken.
  int framesUntilNext(int most) const noexcept {
    const std::uint64_t next =
        std::min({live_.nextFrame(), cues_.nextFrame(), isPlaying() ? playbackFrame() : UINT64_MAX});
    return static_cast<int>(std::min(next - now_, static_cast<std::uint64_t>(most)));
  }

 private:
  /// Of its next event, or else of its end.
  std::uint64_t playbackFrame() const noexcept {
    const bool hasMore = playback_->next < playback_->events.size();
    return playback_->startFrame + (hasMore ? playback_->events[playback_->next].frame : playback_->frames);
  }

  std::uint64_t now_ = 0;
  EventQueue live_;
  TimedQueue<TimedCue, 1024> cues_;
  std::array<std::uint64_t, MidiState::inputCount> lastFrames_{};
  Playback* playback_ = nullptr;
};

}  // namespace ringdown

#pragma once

#include <cstdint>
#include <optional>

#include "engine/events/event_queue.hpp"
#include "node/kernel.hpp"

namespace ringdown {

/// Turns the song position into MIDI clock, for other instruments to follow. For the audio thread.
class ClockSender {
 public:
  /// Starts sending, or tells a listener that has just come where the song is, at the next sixteenth.
  void announce() noexcept { state_ = State::unannounced; }
  /// Sends Stop, and nothing more.
  void finish(std::uint64_t frame) noexcept;
  void follow(const SongPosition& position, std::uint64_t firstFrame, int frames) noexcept;
  /// The oldest message that is due before that frame.
  std::optional<Event> take(std::uint64_t endFrame) noexcept {
    return waiting_.nextFrame() < endFrame ? std::optional(waiting_.pop()) : std::nullopt;
  }

 private:
  enum class State { off, unannounced, playing };

  void send(MidiMessage message, std::uint64_t frame) noexcept;
  void sendTick(std::int64_t tick, std::uint64_t frame) noexcept;

  State state_ = State::off;
  EventQueue waiting_;
};

}  // namespace ringdown

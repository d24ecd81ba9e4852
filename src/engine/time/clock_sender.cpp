#include "engine/time/clock_sender.hpp"

#include <cmath>

#include "engine/time/tempo_follower.hpp"

namespace ringdown {

void ClockSender::send(MidiMessage message, std::uint64_t frame) noexcept {
  if (waiting_.isFull()) waiting_.pop();
  waiting_.push({frame, 0, message});
}

void ClockSender::sendTick(std::int64_t tick, std::uint64_t frame) noexcept {
  using Kind = MidiMessage::Kind;
  constexpr int ticksPerSixteenth = ticksPerBeat / 4;
  if (state_ == State::unannounced && tick % ticksPerSixteenth == 0) {
    if (tick != 0) {
      const std::int64_t sixteenth = tick / ticksPerSixteenth;
      send(MidiMessage::system(Kind::stop), frame);
      send({static_cast<std::uint8_t>(Kind::songPosition), static_cast<std::uint8_t>(sixteenth & 0x7F),
            static_cast<std::uint8_t>(sixteenth >> 7 & 0x7F)},
           frame);
    }
    send(MidiMessage::system(tick == 0 ? Kind::start : Kind::resume), frame);
    state_ = State::playing;
  }
  send(MidiMessage::system(Kind::clock), frame);
}

void ClockSender::finish(std::uint64_t frame) noexcept {
  if (state_ != State::off) send(MidiMessage::system(MidiMessage::Kind::stop), frame);
  state_ = State::off;
}

void ClockSender::follow(const SongPosition& position, std::uint64_t firstFrame, int frames) noexcept {
  if (state_ == State::off) return;
  if (!position.isRunning && state_ == State::playing) send(MidiMessage::system(MidiMessage::Kind::stop), firstFrame);
  if (!position.isRunning || position.hasJumped) state_ = State::unannounced;
  if (!position.isRunning) return;
  const auto tickAt = [&](int frame) {
    return static_cast<std::int64_t>(std::floor(position.at(frame) * ticksPerBeat + SongPosition::slack));
  };
  std::int64_t sent = tickAt(-1);
  for (int frame = 0; sent < tickAt(frames - 1); ++frame) {
    while (sent < tickAt(frame)) sendTick(++sent, firstFrame + static_cast<std::uint64_t>(frame));
  }
}

}  // namespace ringdown

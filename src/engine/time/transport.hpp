// The one tempo and song position, from our own clock or from an outside one: MIDI clock, or a plug-in's host.
#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <optional>

#include "engine/events/host_position.hpp"
#include "engine/time/tempo_follower.hpp"
#include "midi/message.hpp"
#include "node/kernel.hpp"
#include "node/ports.hpp"

namespace ringdown {

/// In rising priority. An outside clock is above them all.
enum class TempoSetter { song, file, option, player };

/// For the audio thread. Frames count from the engine's first, and never go back.
class Transport {
 public:
  explicit Transport(double sampleRate) : sampleRate_(sampleRate), follower_(sampleRate) {}

  double bpm() const noexcept;
  double beats() const noexcept { return lastBeats_; }
  bool isOutside() const noexcept { return clockInput_ || hostBpm_; }
  bool isRunning() const noexcept { return motion_ == Motion::running; }
  /// Any thread: true once after an outside clock has ceased with no Stop.
  bool takeClockLoss() noexcept { return clockWasLost_.exchange(false); }

  /// Nothing takes that setter's tempo away.
  void setTempo(TempoSetter setter, std::optional<double> bpm) noexcept;
  /// Sets the tempo from the latest taps, and steers the beat onto them.
  void tap(std::uint64_t frame) noexcept;
  /// Goes to beat 0, unless an outside clock is followed.
  void restart() noexcept;
  /// Clock, Start, Continue, Stop and Song Position; or the release of an input.
  void handle(MidiMessage message, int input, std::uint64_t frame) noexcept;
  /// From the first call on, the host is the only outside clock. Between calls the position goes on as it last said.
  void follow(const HostPosition& host, std::uint64_t frame) noexcept;
  /// From the engine that this one replaces.
  void adopt(const Transport& old) noexcept;

  /// Gives the position through the next span, and moves past it.
  SongPosition advance(std::uint64_t frame, int frames) noexcept;

 private:
  enum class Motion { running, stopped, armed };

  double beatsAt(std::uint64_t frame) const noexcept;
  bool clockIsSilent(std::uint64_t frame) const noexcept;
  void tick(std::uint64_t frame) noexcept;
  void leaveClock() noexcept;

  double sampleRate_;
  std::array<std::optional<double>, 4> tempos_{};  ///< By setter.

  // The position is worked out from an anchor, never summed, so that it cannot drift.
  std::uint64_t anchorFrame_ = 0;
  double anchorBeats_ = 0;
  double beatsPerFrame_ = 0;
  double limit_ = unbounded;
  double lastBeats_ = 0;  ///< At the last frame computed.
  std::optional<double> jumpTo_ = 0;

  std::array<std::uint64_t, 5> tapFrames_{};
  int tapCount_ = 0;
  double steering_ = 1;  ///< Scales the tempo until `steeringEndFrame_`.
  std::uint64_t steeringEndFrame_ = 0;

  TempoFollower follower_;
  std::optional<int> clockInput_;
  Motion motion_ = Motion::running;
  std::optional<std::int64_t> nextTick_;  ///< Nothing until a clock that was already running has been joined.
  std::uint64_t lastClockFrame_ = 0;
  std::atomic<bool> clockWasLost_{false};

  std::optional<double> hostBpm_;
  double joinedBeats_ = SongPosition().joined;
};

}  // namespace ringdown

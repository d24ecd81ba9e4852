// The engine's audio-thread half: it takes commands and events, and computes one block after another.
#pragma once

#include <cstdint>

#include "engine/engine.hpp"
#include "engine/events/command_queue.hpp"
#include "engine/events/timeline.hpp"
#include "engine/routing/router.hpp"
#include "engine/time/clock_sender.hpp"

namespace ringdown {

class ShowPlayer {
 public:
  ShowPlayer(ShowInstance& show, MidiState& state, InputNames& inputs, const EngineOptions& options);

  Router& router() noexcept { return router_; }
  Transport& transport() noexcept { return transport_; }
  ClockSender& clockSender() noexcept { return clockSender_; }

  void obey(const EngineCommand& command) noexcept;
  /// `frame` counts from the engine's first.
  void schedule(MidiMessage message, int input, std::uint64_t frame) noexcept;
  void schedule(const Cue& cue, std::uint64_t frame) noexcept;
  void reportLoad(float load, int frames) noexcept;

  void renderBlock(const StereoBlock& in, StereoBlock& out, StereoBlock& probe) noexcept;
  Engine::Status status() const noexcept;

 private:
  void stopPlayback() noexcept;
  void obeyCues() noexcept;
  /// Plays the events that are due, and returns the span until the next, of up to `most` frames.
  Span nextSpan(int most, StereoBlock& probe) noexcept;
  void renderSpan(const Span& span, const StereoBlock& in, StereoBlock& out) noexcept;

  double sampleRate_;
  Limiting limiting_;
  Timeline timeline_;
  Transport transport_;
  ClockSender clockSender_;
  Mixer mixer_;
  Router router_;
  std::array<Glide, 2> volume_{Glide(1), Glide(1)};
  Limiter limiter_;
  Ramp finalFade_{1};
  float recentLoad_ = 0;
  std::uint64_t nextShedFrame_ = 0;
  std::uint64_t shedVoices_ = 0;
};

}  // namespace ringdown

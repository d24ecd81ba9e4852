// The engine's audio-thread half: routes MIDI to the instruments and computes one block after another.
#pragma once

#include <atomic>
#include <cstdint>
#include <vector>

#include "engine/event_queue.hpp"
#include "engine/guard/limiter.hpp"
#include "engine/patch_player.hpp"

namespace ringdown {

/// A Sequence in frames. The controller frees it once it is retired.
struct Playback {
  struct Event {
    std::uint64_t frame;
    MidiMessage message;
  };

  std::vector<Event> events;
  std::uint64_t frames = 0;
  std::atomic<bool> retired{false};
};

class ShowPlayer {
 public:
  ShowPlayer(const std::vector<PatchInstance*>& instances, const EngineOptions& options);

  PatchPlayer& instrument(std::size_t slot) noexcept { return instruments_[slot]; }
  void select(std::size_t slot) noexcept;
  void play(Playback& playback) noexcept;
  void panic() noexcept;
  void adoptControls(const ShowPlayer& old) noexcept;
  void fadeOut() noexcept;
  void schedule(MidiMessage message, int input, std::uint64_t delayFrames) noexcept;
  void reportLoad(float load, int frames) noexcept;

  void renderBlock(const StereoBlock& in, StereoBlock& out) noexcept;
  Engine::Status status() const noexcept;

 private:
  template <class Action>
  void forEachKeyboard(Action action) noexcept;
  void handle(MidiMessage message, int port) noexcept;
  void releasePort(int port) noexcept;
  bool hears(int channel) noexcept;
  void control(MidiMessage message, int port) noexcept;
  /// Plays the events that are due, and returns how many frames there are until the next.
  std::uint64_t playDueEvents() noexcept;
  void stopPlayback() noexcept;
  void shed() noexcept;

  EngineOptions options_;
  double sampleRate_;
  std::vector<PatchPlayer> instruments_;
  std::size_t current_ = 0;
  Channels channels_;
  EventQueue events_;
  std::array<std::uint64_t, Engine::portCount> lastEventFrames_{};
  Limiter limiter_;
  Ramp master_{1};
  std::uint64_t clock_ = 0;
  std::uint32_t notesPlayed_ = 0;
  Playback* playback_ = nullptr;
  std::uint64_t playbackStart_ = 0;
  std::size_t nextEvent_ = 0;
  float recentLoad_ = 0;
  std::uint64_t nextShedFrame_ = 0;
  std::uint64_t shedVoices_ = 0;
};

}  // namespace ringdown

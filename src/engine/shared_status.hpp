#pragma once

#include <atomic>

#include "engine/engine.hpp"

namespace ringdown {

/// Each field is current, though they need not all be from the same block.
class SharedStatus {
 public:
  void store(const Engine::Status& status) noexcept {
    song_.store(status.song, std::memory_order_relaxed);
    voices_.store(status.voices, std::memory_order_relaxed);
    frames_.store(status.frames, std::memory_order_relaxed);
    shed_.store(status.shedVoices, std::memory_order_relaxed);
    sounding_.store(status.sounding, std::memory_order_relaxed);
    fadedOut_.store(status.fadedOut, std::memory_order_relaxed);
    bpm_.store(status.tempo.bpm, std::memory_order_relaxed);
    beats_.store(status.tempo.beats, std::memory_order_relaxed);
    outside_.store(status.tempo.isOutside, std::memory_order_relaxed);
    running_.store(status.tempo.isRunning, std::memory_order_relaxed);
    playing_.store(status.sequencePlaying, std::memory_order_release);
  }

  Engine::Status load() const {
    const bool playing = playing_;
    return {song_, voices_, frames_, shed_, playing, sounding_, fadedOut_, {bpm_, beats_, outside_, running_}};
  }

 private:
  std::atomic<std::size_t> song_{0};
  std::atomic<int> voices_{0};
  std::atomic<std::uint64_t> frames_{0}, shed_{0};
  std::atomic<bool> playing_{false}, sounding_{false}, fadedOut_{false}, outside_{false}, running_{true};
  std::atomic<double> bpm_{0}, beats_{0};
};

}  // namespace ringdown

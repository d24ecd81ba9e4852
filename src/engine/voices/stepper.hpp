// Plays the notes of a layer that has a `sequence` or an `arp`, each at its own frame.
#pragma once

#include <cstdint>
#include <span>

#include "engine/voices/voice_allocator.hpp"

namespace ringdown {

class Stepper {
 public:
  struct Context {
    VoiceAllocator& allocator;
    const Channels& channels;
    std::span<const Signal* const> readouts;  ///< The layer's own, computed for this span.
    Span span;
    int transpose;
    bool isCurrent;  ///< A song that was left starts no more of its sequence, and lets its latch go.
  };

  /// `salt` keeps the random numbers of two layers apart.
  explicit Stepper(std::uint32_t salt) : ordinal_(salt << 24) {}

  /// Starts and ends the notes that are due at `frame`, and returns the next frame at which any may be.
  int play(const Context& context, int frame) noexcept;

 private:
  int playSequence(const Context& context, int frame) noexcept;
  int playArp(const Context& context, int frame) noexcept;

  std::uint32_t ordinal_;
  bool gateWasOpen_ = false;
  std::uint32_t step_ = 0;  ///< Since the chord began.
  double beatsToStep_ = 0;
  double beatsToRelease_ = 0;
};

}  // namespace ringdown

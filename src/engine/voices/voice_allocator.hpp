// Turns keys and pedals into the voices of one layer: splits, mono and legato, glide and stealing.
#pragma once

#include <array>
#include <optional>

#include "engine/voices/voice_pool.hpp"
#include "midi/tuning.hpp"

namespace ringdown {

class VoiceAllocator {
 public:
  VoiceAllocator(VoicePool& pool, const Tuning& tuning, double sampleRate)
      : pool_(&pool), tuning_(&tuning), sampleRate_(sampleRate) {}

  /// Takes over from the keyboard of the patch before an edit, once the pool has its voices.
  void adopt(const VoiceAllocator& old) noexcept;

  void press(KeyId id, int velocity, std::uint32_t ordinal, const Channels& channels) noexcept;
  void lift(KeyId id, int velocity, const Channels& channels) noexcept;
  void liftPort(int port, const Channels& channels) noexcept;
  void setKeyPressure(KeyId id, float pressure) noexcept;
  /// The channel-mode messages, and the sostenuto pedal going down.
  void control(int channel, int number, const Channels& channels) noexcept;
  /// Closes the gates that nothing holds open any more.
  void updateGates(const Channels& channels) noexcept;
  /// Whether a gate is only waiting out a note of no length, so that updateGates() is due again.
  bool gateIsPending() const noexcept { return gateIsPending_; }
  void fadeAll() noexcept;

  /// The quietest released voice that is not leaving already.
  Voice* quietestReleased() noexcept;
  void fade(Voice& voice) noexcept;

 private:
  struct HeldKey {
    KeyId id;
    int velocity;
  };
  enum class Attack { struck, slurred };

  const Layer& layer() const noexcept { return pool_->layer(); }
  bool accepts(KeyId id, int velocity, const Channels& channels) const noexcept;
  int transposed(int key) const noexcept;
  void tune(Voice& voice) const noexcept;
  void sound(Voice& voice, HeldKey key, Attack attack) noexcept;
  void pressPoly(HeldKey key, std::uint32_t ordinal, const Channels& channels) noexcept;
  void pressMono(HeldKey key, std::uint32_t ordinal) noexcept;
  Voice* monoVoice() noexcept;
  void stealDownTo(int count) noexcept;
  void liftKeyOf(Voice& voice, int velocity, const Channels& channels) noexcept;
  template <class Predicate>
  void liftWhere(Predicate matches, int velocity, const Channels& channels) noexcept;

  VoicePool* pool_;
  const Tuning* tuning_;
  double sampleRate_;
  std::array<HeldKey, 32> held_{};  ///< In mono modes, the keys to return to, oldest first.
  int heldCount_ = 0;
  std::optional<float> lastPitch_;
  std::optional<KeyId> caughtKey_;  ///< By sostenuto in mono modes, where its voice passes to other keys.
  bool gateIsPending_ = false;
};

}  // namespace ringdown

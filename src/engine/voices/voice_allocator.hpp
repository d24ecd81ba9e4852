// Turns keys and pedals into the voices of one layer: splits, mono and legato, glide and stealing.
#pragma once

#include <array>
#include <bitset>
#include <optional>

#include "engine/controls/knob.hpp"
#include "engine/voices/chord.hpp"
#include "engine/voices/voice_pool.hpp"
#include "midi/tuning.hpp"

namespace ringdown {

class VoiceAllocator {
 public:
  struct Context {
    const Tuning* tuning;
    const Knob* glide;  ///< Null unless a param gives the glide.
    /// Those that the patch reads itself, and that therefore do not work its glide.
    const std::bitset<128>* usedControllers;
    double sampleRate;
  };

  VoiceAllocator(VoicePool& pool, const Context& context)
      : pool_(&pool), context_(context), hasDampers_(pool.reads(Source::noteDamper)) {}

  const Layer& layer() const noexcept { return pool_->layer(); }

  /// Takes over from the allocator of the patch before an edit, once the pool has its voices.
  void adopt(const VoiceAllocator& old) noexcept;

  void press(const NoteOn& note, const Channels& channels) noexcept;
  void lift(KeyId id, int velocity, const Channels& channels) noexcept;
  void liftInput(int input, const Channels& channels) noexcept;
  void setKeyPressure(KeyId id, float pressure) noexcept;
  /// Just before a sostenuto pedal's value rises to 64 or more.
  void catchKeys(int input, int channel, const Channels& channels) noexcept;
  /// A channel-mode message, such as All Notes Off. It reaches only the notes of its own input.
  void changeMode(int input, int channel, int number, const Channels& channels) noexcept;
  /// Closes the gates that nothing holds open any more.
  void updateGates(const Channels& channels) noexcept;
  /// Whether a gate is only waiting out a note of no length, so that updateGates() is due again.
  bool gateIsPending() const noexcept { return gateIsPending_; }
  void touch() noexcept { pool_->touch(); }
  void fadeAll() noexcept;

  // For a Stepper.

  enum class Arp { off, on, latched };
  /// Hands the keys to the arpeggio, or back. The layer's notes wait for this call.
  void setArp(Arp arp, const Channels& channels) noexcept;
  const Chord& chord() const noexcept { return chord_; }
  bool isArpeggiating() const noexcept { return layer().driver == Layer::Driver::arp && !chord_.isEmpty(); }
  /// Ends the step before, if that still lasts.
  void startStep(NoteOn note, float pressure, const Channels& channels) noexcept;
  void endStep(const Channels& channels) noexcept;
  bool hasStep() const noexcept { return hasStep_; }
  /// Whether a Stepper has anything to do.
  bool needsStepper() const noexcept { return layer().driver != Layer::Driver::keys || hasStep_ || arp_ != Arp::off; }

  /// The quietest released voice that is not leaving already.
  Voice* quietestReleased() noexcept;
  void fade(Voice& voice) noexcept;

 private:
  enum class Attack { struck, slurred };

  bool accepts(const NoteOn& note, const Channels& channels) const noexcept;
  int transposed(int key) const noexcept;
  double hzOf(int key) const noexcept;
  void startGlide(Voice& voice, const NoteOn& note, Attack attack, const Channels& channels) noexcept;
  const NoteOn& preferredKey() const noexcept;
  void tune(Voice& voice) const noexcept;
  void sound(Voice& voice, const NoteOn& note, Attack attack, const Channels& channels) noexcept;
  void play(const NoteOn& note, const Channels& channels) noexcept;
  void pressPoly(const NoteOn& note, const Channels& channels) noexcept;
  void pressMono(const NoteOn& note, const Channels& channels) noexcept;
  Voice* monoVoice() noexcept;
  void stealDownTo(int count) noexcept;
  void liftKeyOf(Voice& voice, int velocity, const Channels& channels) noexcept;
  template <class Predicate>
  void liftWhere(Predicate matches, int velocity, const Channels& channels) noexcept;
  template <class Predicate>
  void liftVoices(Predicate matches, int velocity, const Channels& channels) noexcept;

  VoicePool* pool_;
  Context context_;
  bool hasDampers_;
  std::array<NoteOn, 32> held_{};  ///< In mono modes, the keys to return to, oldest first.
  int heldCount_ = 0;
  std::optional<float> lastPitch_;
  std::optional<KeyId> caughtKey_;  ///< By sostenuto in mono modes, where its voice passes to other keys.
  bool gateIsPending_ = false;
  Chord chord_;  ///< Kept in every layer, since an edit may add an arpeggio under it.
  Arp arp_ = Arp::off;
  bool hasStep_ = false;
};

}  // namespace ringdown

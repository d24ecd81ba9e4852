// One use of a patch on the audio thread: its instance, the edit being faded in, and whether it needs to run.
#pragma once

#include <atomic>
#include <cstdint>

#include "engine/guard/limiter.hpp"
#include "engine/instance/patch_instance.hpp"
#include "engine/show/ramp.hpp"

namespace ringdown {

/// How long an edit, or an effect that comes or goes, takes to fade.
inline constexpr double blendSeconds = 0.03;

class PatchPlayer {
 public:
  enum class Role { current, waiting };

  /// It starts asleep.
  PatchPlayer(PatchInstance& instance, Limiting limiting);

  PatchInstance& instance() noexcept { return *instance_; }
  /// The last version that it has been handed, which it may not have reached yet.
  const PatchInstance& newest() const noexcept;
  /// Moves on to the next version, if there is one and no edit is still being faded in.
  void takeEdits() noexcept;

  void setRole(Role role) noexcept;
  /// For its sequences.
  void setTranspose(int keys) noexcept { transpose_ = keys; }
  void skipFade() noexcept { outputGain_ = Ramp(1); }
  /// Its input is sounding, so its output will be, though perhaps after a delay.
  void expectSound() noexcept { quietFrames_ = 0; }

  void press(const NoteOn& note, const Channels& channels) noexcept;
  /// Fades the output and empties the delays and filters.
  void hush() noexcept;

  int voiceCount() const noexcept;
  /// Whether any voice is neither stolen nor faded.
  bool keepsVoices() const noexcept;
  bool isSounding() const noexcept;
  bool isRunning() const noexcept { return role_ == Role::current || isBlending() || isSounding(); }
  /// Any thread: it was not running when it was last rendered.
  bool isAsleep() const noexcept { return isAsleep_.load(std::memory_order_acquire); }

  /// `out` may be `in`.
  void render(const Span& span, const Channels& channels, const StereoBlock& in, StereoBlock& out) noexcept;

 private:
  double framesIn(double seconds) const noexcept { return seconds * instance_->recipe.patch->sampleRate; }
  bool isBlending() const noexcept { return instance_->recipe.blends; }
  void handOver(PatchInstance& next) noexcept;
  void supplySources(const Span& span, const Channels& channels, const StereoBlock& in) noexcept;
  float runGuarded(OpList& list, std::size_t firstStage, std::size_t endStage, const Span& span) noexcept;
  void runBeforeVoices(const Span& span) noexcept;
  void runVoices(const Span& span, const Channels& channels) noexcept;
  void runLayer(std::size_t layer, const Span& span, const Channels& channels, StereoBlock& sum) noexcept;
  void takeProbe(const Span& span) noexcept;
  bool playsNotes() const noexcept;
  void takeOutput(int frames, StereoBlock& block) noexcept;
  void emptyTails() noexcept;
  void windDown(int frames) noexcept;

  alignas(vectorBytes) StereoBlock voices_{};
  alignas(vectorBytes) StereoBlock input_{};
  alignas(vectorBytes) std::array<float, blockFrames> blend_{};
  PatchInstance* instance_;
  Role role_ = Role::waiting;
  Limiting limiting_;
  Ramp blendRamp_{0};
  std::atomic<bool> isAsleep_{true};
  Ramp outputGain_;
  int transpose_ = 0;
  bool hasSettled_ = false;  ///< The controls of the top level have, and no source has changed since.
  bool alarmed_ = false;
  bool ringing_ = false;  ///< Some node is ringing down in this span.
  std::int64_t suspiciousFrames_ = 0;
  std::int64_t quietFrames_;      ///< At the output.
  std::int64_t gapFrames_ = 0;    ///< At the output too, but whether or not a node rings.
  std::int64_t stillFrames_ = 0;  ///< In everything that the voices feed.
  std::int64_t leftFrames_ = 0;   ///< Since it was switched away from and its last voice ended.
};

}  // namespace ringdown

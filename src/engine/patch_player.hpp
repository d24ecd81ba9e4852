// One slot of the set list, on the audio thread: its program, the edit being faded in, and whether it needs to run.
#pragma once

#include <cstdint>

#include "engine/engine.hpp"
#include "engine/instance/patch_instance.hpp"
#include "engine/ramp.hpp"

namespace ringdown {

class PatchPlayer {
 public:
  enum class Role { current, waiting };

  PatchPlayer(PatchInstance& program, Role role, Limiting limiting);

  PatchInstance& program() noexcept { return *instance_; }
  void setRole(Role role) noexcept;

  bool isBlending() const noexcept { return settled_ != nullptr; }
  void beginEdit(PatchInstance& blending, PatchInstance& settled) noexcept;

  void press(KeyId id, int velocity, std::uint32_t ordinal, const Channels& channels) noexcept;
  /// Moves the params that the controller is mapped to.
  void turnKnobs(int channel, int controller, int value, const Channels& channels) noexcept;
  /// Once no voice is staying, fades the output and empties the delays and filters.
  void hush() noexcept;

  int voiceCount() const noexcept;
  bool isSounding() const noexcept;

  /// Adds to `out`, from `offset`.
  void render(Span span, int offset, const Channels& channels, const StereoBlock& in, StereoBlock& out) noexcept;

 private:
  double framesIn(double seconds) const noexcept { return seconds * instance_->recipe.patch->sampleRate; }
  void handOver(PatchInstance& next) noexcept;
  void supplySources(Span span, int offset, const Channels& channels, const StereoBlock& in) noexcept;
  float runGuarded(OpList& list, Span span) noexcept;
  void runVoices(Span span, const Channels& channels) noexcept;
  void takeOutput(int frames, StereoBlock& block) noexcept;
  void emptyTails() noexcept;
  void windDown(int frames) noexcept;

  alignas(vectorBytes) StereoBlock voices_{};
  alignas(vectorBytes) StereoBlock input_{};
  alignas(vectorBytes) std::array<float, blockFrames> blend_{};
  PatchInstance* instance_;
  PatchInstance* settled_ = nullptr;
  Role role_;
  Limiting limiting_;
  Ramp blendRamp_{0};
  Ramp inputGain_;
  Ramp outputGain_;
  bool alarmed_ = false;
  bool ringing_ = false;  ///< Some node is ringing down in this span.
  std::int64_t suspiciousFrames_ = 0;
  std::int64_t quietFrames_;      ///< At the output.
  std::int64_t gapFrames_ = 0;    ///< Likewise, but whether or not a node rings.
  std::int64_t stillFrames_ = 0;  ///< In everything that the voices feed.
  std::int64_t leftFrames_ = 0;   ///< Since it was switched away from and its last voice ended.
};

}  // namespace ringdown

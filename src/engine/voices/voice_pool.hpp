// Runs the voices of one layer and ends them. The VoiceAllocator gives them their notes.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "engine/guard/faults.hpp"
#include "engine/voices/voice.hpp"
#include "engine/voices/voice_lanes.hpp"

namespace ringdown {

/// Silence is anything under -100 dBFS that lasts this long, beyond the longest delay.
inline constexpr float silenceLevel = 1e-5F;
inline constexpr double silenceSeconds = 0.05;

using StereoBlock = std::array<std::array<float, blockFrames>, 2>;

/// A run of frames within one block, between two events.
struct Span {
  std::uint32_t clock;
  int frames;
  double sampleRate;
  SongPosition position;
  double bpm;
  StereoBlock* probe;  ///< Where a patch that is probed adds its signal.

  /// The frames from `first` up to `end`.
  Span slice(int first, int end) const noexcept {
    Span piece = *this;
    piece.clock += static_cast<std::uint32_t>(first);
    piece.frames = end - first;
    piece.position.beats = position.at(first);
    piece.position.before = position.at(first - 1);
    return piece;
  }
};

inline void addTo(StereoBlock& sum, const StereoBlock& block, int frames) noexcept {
  for (int side = 0; side < 2; ++side) {
    for (int frame = 0; frame < frames; ++frame) sum[side][frame] += block[side][frame];
  }
}

class VoicePool {
 public:
  VoicePool(Plan& plan, int layerIndex, const Layer& layer, int slots, double sampleRate);

  const Layer& layer() const noexcept { return layer_; }
  int slots() const noexcept { return static_cast<int>(voices_.size()); }
  bool reads(Source source) const noexcept;
  int size() const noexcept { return count_; }
  std::span<Voice> voices() noexcept { return {voices_.data(), static_cast<std::size_t>(count_)}; }
  Lane lane(int voice) noexcept { return lanes_.lane(voice); }

  /// By side: the probed signal, if it is this layer's.
  std::array<const Signal*, 2> probed{};

  /// A new voice with clean state. If every slot is taken, the one that has faded furthest is cut short.
  Voice& add() noexcept;
  void remove(int index) noexcept;
  /// Call after changing a voice or a channel.
  void touch() noexcept { stale_ = true; }
  /// Call when a control of the top level may have changed.
  void unsettle() noexcept;
  /// Takes over the notes of the pool that it replaces, but not their nodes' state.
  void adopt(VoicePool& old) noexcept;

  /// Adds the voices to `sum`, and their share of a probe to the span's, both from `offset` on.  One that passes
  /// `limit` or turns to NaN is reset and reported. Returns whether that happened to one that was already loud, whose
  /// sound the effects may still hold.
  bool run(const Span& span, const Channels& channels, float limit, Faults& faults, StereoBlock& sum,
           int offset) noexcept;

 private:
  /// What the kernels read about a group of voices, by lane.
  struct alignas(vectorBytes) GroupInfo {
    std::array<float, maxLanes> gains, fades;
    std::array<std::uint32_t, maxLanes> ordinals;
    std::array<int, maxLanes> slots;
    bool hasTrigger, hasFault, hasFade;
    bool hasSettled;  ///< Its controls have, and nothing has changed since.
  };

  std::span<Voice> membersOf(int group) noexcept;
  void readSources(int group, const Channels& channels) noexcept;
  void refresh(const Channels& channels) noexcept;
  float* sourceRow(int group, std::size_t source) noexcept;
  void supplySources(int group, std::span<Voice> voices, int frames) noexcept;
  void runGroup(int group, const Pass& pass, Faults& faults) noexcept;
  void runAndBlame(OpList& list, const Pass& pass, std::span<Voice> voices, Faults& faults) noexcept;
  void addToProbe(int group, const Span& span, int offset) noexcept;
  bool advance(Voice& voice, int frames, float peak, float limit, bool busy) noexcept;

  LayerPlan* plan_;
  Layer layer_;
  double sampleRate_;
  std::int64_t silenceFrames_;
  float levelFallPerFrame_;
  VoiceLanes lanes_;
  std::vector<Voice> voices_;
  std::vector<int> freeSlots_;  ///< Those from `count_` on are free.
  std::vector<GroupInfo> groups_;
  AlignedBytes sourceRows_;
  AlignedBytes scratch_;  ///< Two blocks of lanes: the ages and the triggers.
  int count_ = 0;
  bool stale_ = true;
};

}  // namespace ringdown

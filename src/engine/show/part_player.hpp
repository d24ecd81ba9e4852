// A part on the audio thread: an instrument and its effects, or the master's effects alone.
#pragma once

#include <array>
#include <memory>
#include <vector>

#include "engine/show/glide.hpp"
#include "engine/show/loaded_patch.hpp"
#include "show/show.hpp"

namespace ringdown {

class PartPlayer {
 public:
  struct Link {
    std::shared_ptr<LoadedPatch> patch;
    bool isEffect = true;
    bool isLeaving = false;  ///< An edit took it out, and it stays only to finish its sound.
    /// How much of the signal goes in. What an effect is not fed passes it by, so it can come and go without a click.
    Ramp feed{1};
    Limiter guard;

    PatchPlayer& player() const noexcept { return patch->player(); }
  };

  /// `transpose` is the sum of the part's, the song's and the rig's.
  PartPlayer(Part settings, int transpose, const MidiState& state, double sampleRate);

  const Part part;
  std::size_t index = 0;   ///< In ShowInstance::parts.
  bool isLeaving = false;  ///< As for a link.
  std::vector<Link> links;
  Channels channels;
  /// Whether each link is held under +6 dBFS, so that a fault in it cannot flood what follows or duck the other parts.
  bool isGuarded = false;

  /// Takes over from the same part in the show before an edit.
  void adopt(const PartPlayer& old) noexcept;
  /// `atOnce` skips the fades, at the very start.
  enum class Entry { faded, atOnce };
  void enter(Entry entry) noexcept;
  void leave() noexcept;
  bool isCurrent() const noexcept { return isCurrent_; }
  /// False once it has been left and has fallen silent. It then need not be rendered, or told of anything.
  bool isAwake() const noexcept { return isAwake_; }
  bool isSounding() const noexcept;
  Mpe mpe() const noexcept;

  /// Plays the note if it lies in the part's zone. `note.key` is as pressed.
  void press(NoteOn note) noexcept;
  /// Whether any voice is neither stolen nor faded.
  bool keepsVoices() const noexcept;
  void hush() noexcept;

  template <class Action>
  void forEachAllocator(Action action) noexcept {
    for (const Link& link : links) {
      for (VoiceAllocator& allocator : link.player().instance().allocators) action(allocator, channels);
    }
  }

  /// `out` may be `in`. `inputIsSounding` keeps effects from sleeping through a gap.
  void render(const Span& span, const StereoBlock& in, bool inputIsSounding, StereoBlock& out) noexcept;

 private:
  void renderLinks(const Span& span, const StereoBlock& in, bool inputIsSounding, StereoBlock& out) noexcept;
  void renderLink(Link& link, const Span& span, const StereoBlock& in, StereoBlock& out) noexcept;
  double fadeFrames() const noexcept;

  int transpose_;
  double sampleRate_;
  std::array<float, 2> gains_;
  std::array<Glide, 2> faders_;
  double bpm_ = 0;
  bool isCurrent_ = false;
  bool isAwake_ = false;
};

}  // namespace ringdown

// The sound of a show on the audio thread: the current song, the parts that still ring, and the master.
#pragma once

#include <cstddef>
#include <cstdint>

#include "engine/show/show_instance.hpp"

namespace ringdown {

class Mixer {
 public:
  Mixer(ShowInstance& show, std::size_t song);

  const ShowInstance& show() const noexcept { return *show_; }
  std::size_t songIndex() const noexcept { return song_; }
  const SongInstance& song() const noexcept { return show_->songs[song_]; }

  /// Moves to an edited show, on the same song, and retires the old one.
  void adopt(ShowInstance& edited) noexcept;
  /// False when there is no such song, or it is current already.
  bool select(std::size_t song) noexcept;

  /// Those that are awake, and then the master.
  template <class Action>
  void forEachPart(Action action) const noexcept {
    for (PartPlayer* part : show_->awake) action(*part);
    action(*show_->master);
  }
  /// `action` takes the allocator and its part's Channels.
  template <class Action>
  void forEachAllocator(Action action) const noexcept {
    forEachPart([&](PartPlayer& part) { part.forEachAllocator(action); });
  }

  /// Fades the tails of the parts that `chooses` and that keep no voice, and the master's if none does.
  template <class Predicate>
  void hush(Predicate chooses) noexcept {
    bool all = true;
    forEachPart([&](PartPlayer& part) {
      const bool hushes = chooses(part) && !part.keepsVoices();
      if (hushes && (all || &part != show_->master.get())) part.hush();
      all = all && hushes;
    });
  }

  /// Once a block. Patches that are asleep take their edits one at a time, so that no callback is long.
  void takeEdits() noexcept;
  /// Fills the first `span.frames` of `out`.
  void render(const Span& span, const StereoBlock& in, StereoBlock& out) noexcept;

  int voiceCount() const noexcept;
  bool isSounding() const noexcept;
  /// Fades the quietest released voice. False when there is none.
  bool shedVoice() noexcept;

 private:
  void enterSong(PartPlayer::Entry entry) noexcept;

  ShowInstance* show_;
  std::size_t song_;
  std::size_t nextToEdit_ = 0;
};

}  // namespace ringdown

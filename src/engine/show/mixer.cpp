#include "engine/show/mixer.hpp"

#include <algorithm>

namespace ringdown {

Mixer::Mixer(ShowInstance& show, std::size_t song) : show_(&show), song_(song) { enterSong(PartPlayer::Entry::atOnce); }

void Mixer::enterSong(PartPlayer::Entry entry) noexcept {
  const std::vector<PartPlayer*>& parts = song().parts;
  for (PartPlayer* part : show_->awake) {
    if (part->isCurrent() && std::find(parts.begin(), parts.end(), part) == parts.end()) part->leave();
  }
  for (PartPlayer* part : parts) {
    if (!part->isAwake() && part != show_->master.get()) show_->awake.push_back(part);
    if (!part->isCurrent()) part->enter(entry);
  }
}

void Mixer::adopt(ShowInstance& edited) noexcept {
  for (const PartPlayer* part : show_->awake) {
    PartPlayer* heir = edited.partHeirs[part->index];
    if (heir == nullptr) continue;
    heir->adopt(*part);
    edited.awake.push_back(heir);
  }
  edited.master->adopt(*show_->master);
  song_ = edited.songHeirs[song_];
  show_->retired.store(true, std::memory_order_release);
  show_ = &edited;
  nextToEdit_ = 0;
  enterSong(PartPlayer::Entry::faded);
  takeEdits();
}

bool Mixer::select(std::size_t song) noexcept {
  if (song >= show_->songs.size() || song == song_) return false;
  song_ = song;
  enterSong(PartPlayer::Entry::faded);
  return true;
}

void Mixer::takeEdits() noexcept {
  forEachPart([](PartPlayer& part) {
    for (const PartPlayer::Link& link : part.links) link.player().takeEdits();
  });
  if (nextToEdit_ < show_->uses.size()) show_->uses[nextToEdit_++]->player().takeEdits();
}

void Mixer::render(const Span& span, const StereoBlock& in, StereoBlock& out) noexcept {
  std::vector<PartPlayer*>& awake = show_->awake;
  if (awake.empty()) out = {};
  bool anyAsleep = false;
  for (PartPlayer* part : awake) {
    if (part == awake.front()) {
      part->render(span, in, false, out);
    } else {
      StereoBlock own;
      part->render(span, in, false, own);
      addTo(out, own, span.frames);
    }
    anyAsleep = anyAsleep || !part->isAwake();
  }
  if (anyAsleep) std::erase_if(awake, [](const PartPlayer* part) { return !part->isAwake(); });
  if (show_->master->links.empty()) return;
  const bool isFed = std::any_of(awake.begin(), awake.end(), [](const PartPlayer* part) { return part->isSounding(); });
  show_->master->render(span, out, isFed, out);
}

int Mixer::voiceCount() const noexcept {
  int count = 0;
  forEachPart([&](const PartPlayer& part) {
    for (const PartPlayer::Link& link : part.links) count += link.player().voiceCount();
  });
  return count;
}

bool Mixer::isSounding() const noexcept {
  bool sounding = false;
  forEachPart([&](const PartPlayer& part) { sounding = sounding || part.isSounding(); });
  return sounding;
}

bool Mixer::shedVoice() noexcept {
  VoiceAllocator* owner = nullptr;
  Voice* quietest = nullptr;
  forEachAllocator([&](VoiceAllocator& allocator, const Channels& /*channels*/) {
    Voice* voice = allocator.quietestReleased();
    if (voice == nullptr || (quietest != nullptr && quietest->level <= voice->level)) return;
    owner = &allocator;
    quietest = voice;
  });
  if (quietest != nullptr) owner->fade(*quietest);
  return quietest != nullptr;
}

}  // namespace ringdown

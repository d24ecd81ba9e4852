#include "engine/show/show_instance.hpp"

#include <algorithm>
#include <utility>

#include "engine/show/matching.hpp"

namespace ringdown {
namespace {

constexpr float guardLevel = 2;

std::vector<std::size_t> instrumentsOf(const Song& song) {
  std::vector<std::size_t> uses;
  uses.reserve(song.parts.size());
  for (const Part& part : song.parts) uses.push_back(part.chain[0]);
  return uses;
}

class ShowBuilder {
 public:
  ShowBuilder(ShowInstance& built, const ShowInstance::Context& context, const ShowInstance* old,
              ShowInstance::Previous previous)
      : built_(built), show_(*built.show), context_(context), old_(old), previous_(previous) {}

  void build() {
    built_.uses.resize(show_.uses.size());
    built_.songs.resize(show_.songs.size());
    built_.partHeirs.resize(old_ != nullptr ? old_->parts.size() : 0);
    built_.master = makePart({.chain = show_.master}, 0, 0, old_ != nullptr ? old_->master.get() : nullptr);
    const Formers formers = old_ != nullptr ? formerSongs(*old_->show, show_) : Formers(show_.songs.size());
    for (std::size_t song = 0; song < formers.size(); ++song) addSong(song, formers[song]);
    if (old_ != nullptr) {
      findSongHeirs(formers);
      keepLeavingParts();
    }
    built_.awake.reserve(built_.parts.size());
    // Last, so that a failure above leaves the sound as it was.
    for (const std::size_t use : kept_) built_.changesSound |= built_.uses[use]->edit(show_.uses[use].patch);
    for (std::size_t song = 0; song < formers.size(); ++song) describeSong(song);
  }

 private:
  void addSong(std::size_t index, std::optional<std::size_t> former) {
    const Song& song = show_.songs[index];
    const Formers formers =
        former ? formerUses(*old_->show, instrumentsOf(old_->show->songs[*former]), show_, instrumentsOf(song))
               : Formers(song.parts.size());
    for (std::size_t place = 0; place < song.parts.size(); ++place) {
      const Part& part = song.parts[place];
      const PartPlayer* oldPart = formers[place] ? old_->songs[*former].parts[*formers[place]] : nullptr;
      PartPlayer* player =
          built_.parts.emplace_back(makePart(part, show_.rig.transpose + song.transpose + part.transpose, 1, oldPart))
              .get();
      built_.songs[index].parts.push_back(player);
      if (oldPart != nullptr) built_.partHeirs[oldPart->index] = player;
      if (part.keyboard && !show_.rig.keyboards[*part.keyboard].port.empty())
        built_.assignedKeyboards.set(*part.keyboard);
      player->index = built_.parts.size() - 1;
    }
    built_.songs[index].parts.push_back(built_.master.get());
  }

  /// The first `instruments` of the chain are not effects.
  std::unique_ptr<PartPlayer> makePart(const Part& part, int transpose, std::size_t instruments,
                                       const PartPlayer* oldPart) {
    auto player = std::make_unique<PartPlayer>(part, transpose, context_.state, show_.sampleRate);
    player->isGuarded = context_.limiting == Limiting::on && !show_.isPatchList();
    const Formers formers = oldPart != nullptr ? formerUses(*old_->show, oldPart->part.chain, show_, part.chain)
                                               : Formers(part.chain.size());
    std::size_t passed = 0;  // Of the old links.
    const auto leaveUntil = [&](std::size_t end) {
      for (; passed < end; ++passed) addLeaving(*player, oldPart->links[passed]);
    };
    for (std::size_t place = 0; place < part.chain.size(); ++place) {
      const std::size_t use = part.chain[place];
      const std::shared_ptr<LoadedPatch> former =
          formers[place] ? old_->uses[oldPart->part.chain[*formers[place]]] : nullptr;
      const std::size_t link = former ? linkOf(*oldPart, *former) : 0;
      // An effect that moved up the chain would jump to another signal, so it leaves and a new one comes in.
      if (former && link >= passed) {
        leaveUntil(link);
        ++passed;
        built_.uses[use] = former;
        kept_.push_back(use);
      } else {
        built_.uses[use] = std::make_shared<LoadedPatch>(show_.uses[use].patch, former.get(), context_.instructionSet,
                                                         context_.limiting);
      }
      player->links.push_back(makeLink(built_.uses[use], place >= instruments));
    }
    if (oldPart != nullptr) leaveUntil(oldPart->links.size());
    return player;
  }

  static std::size_t linkOf(const PartPlayer& part, const LoadedPatch& patch) {
    std::size_t link = 0;
    while (part.links[link].patch.get() != &patch) ++link;
    return link;
  }

  PartPlayer::Link makeLink(std::shared_ptr<LoadedPatch> patch, bool isEffect) const {
    return {.patch = std::move(patch), .isEffect = isEffect, .guard = Limiter(show_.sampleRate, guardLevel)};
  }

  /// What an earlier edit took out can never be played again, once the audio thread knows of that edit.
  bool isOver(const PartPlayer::Link& link) const {
    return previous_ == ShowInstance::Previous::adopted && link.player().isAsleep();
  }

  void addLeaving(PartPlayer& part, const PartPlayer::Link& old) const {
    if (old.isLeaving && isOver(old)) return;
    part.links.push_back(makeLink(old.patch, old.isEffect));
    part.links.back().isLeaving = true;
  }

  void keepLeavingParts() {
    for (const auto& old : old_->parts) {
      if (built_.partHeirs[old->index] != nullptr) continue;
      if (old->isLeaving &&
          std::all_of(old->links.begin(), old->links.end(), [&](const auto& link) { return isOver(link); }))
        continue;
      PartPlayer& part =
          *built_.parts.emplace_back(std::make_unique<PartPlayer>(old->part, 0, context_.state, show_.sampleRate));
      part.index = built_.parts.size() - 1;
      part.isLeaving = true;
      part.isGuarded = old->isGuarded;
      for (const PartPlayer::Link& link : old->links) {
        part.links.push_back(makeLink(link.patch, link.isEffect));
        part.links.back().isLeaving = link.isLeaving;
      }
      built_.partHeirs[old->index] = &part;
    }
  }

  void findSongHeirs(const Formers& formers) {
    std::size_t place = 0;
    for (std::size_t song = 0; song < old_->songs.size(); ++song) {
      const auto heir = static_cast<std::size_t>(std::find(formers.begin(), formers.end(), song) - formers.begin());
      built_.songHeirs.push_back(heir < formers.size() ? heir : std::min(place, formers.size() - 1));
      if (heir < formers.size()) place = heir + 1;
    }
  }

  void describeSong(std::size_t index) {
    SongInstance& song = built_.songs[index];
    for (const KnobId id : show_.knobsOf(index)) {
      const auto owner = std::find_if(song.parts.begin(), song.parts.end(), [&](const PartPlayer* each) {
        return std::find(each->part.chain.begin(), each->part.chain.end(), id.use) != each->part.chain.end();
      });
      song.knobs.push_back({built_.uses[id.use]->latest().recipe.knobs[id.param], &show_.param(id), *owner});
    }
    song.tempoBpm = show_.songs[index].tempoBpm;
    for (const std::size_t use : show_.usesOf(index)) {
      song.usedControllers |= built_.uses[use]->latest().usedControllers;
      if (!song.tempoBpm) song.tempoBpm = show_.uses[use].patch->tempoBpm;
    }
    for (const RigControl& control : show_.rig.controls) {
      if (control.sender == RigControl::Sender::controller)
        song.usedControllers.set(static_cast<std::size_t>(control.number));
    }
  }

  ShowInstance& built_;
  const Show& show_;
  const ShowInstance::Context& context_;
  const ShowInstance* old_;
  ShowInstance::Previous previous_;
  std::vector<std::size_t> kept_;
};

}  // namespace

ShowInstance::ShowInstance(std::shared_ptr<const Show> from, const Context& context, const ShowInstance* old,
                           Previous previous)
    : show(std::move(from)), keyboards(context.inputs.mapFor(show->rig)) {
  if (old != nullptr) {
    const Show& before = *old->show;
    rigChanged = before.rig != show->rig;
    const auto sameSource = [](const PatchUse& a, const PatchUse& b) { return a.source == b.source; };
    changesSound =
        rigChanged || before.master != show->master || (!show->isPatchList() && before.songs != show->songs) ||
        !std::equal(before.uses.begin(), before.uses.end(), show->uses.begin(), show->uses.end(), sameSource);
  }
  ShowBuilder(*this, context, old, previous).build();
}

}  // namespace ringdown

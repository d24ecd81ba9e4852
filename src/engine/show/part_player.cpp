#include "engine/show/part_player.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

namespace ringdown {
namespace {

/// An equal-power balance, exactly 1 at the centre.
std::array<float, 2> gainsOf(const Part& part) {
  const double level = std::pow(10.0, part.levelDb / 20);
  const auto side = [&](double toward) {
    return static_cast<float>(
        toward == 0 ? level : level * std::numbers::sqrt2 * std::sin((1 + toward) * std::numbers::pi / 4));
  };
  return {side(-part.pan), side(part.pan)};
}

}  // namespace

PartPlayer::PartPlayer(Part settings, int transpose, const MidiState& state, double sampleRate)
    : part(std::move(settings)),
      channels(state),
      transpose_(transpose),
      sampleRate_(sampleRate),
      gains_(gainsOf(part)),
      faders_{Glide(gains_[0]), Glide(gains_[1])} {}

double PartPlayer::fadeFrames() const noexcept { return blendSeconds * sampleRate_; }

void PartPlayer::adopt(const PartPlayer& old) noexcept {
  isCurrent_ = old.isCurrent_;
  isAwake_ = true;
  channels = old.channels;
  bpm_ = old.bpm_;
  faders_ = old.faders_;
  for (int side = 0; side < 2; ++side) faders_[side].aim(gains_[side], sampleRate_);
  for (Link& link : links) {
    const auto former =
        std::find_if(old.links.begin(), old.links.end(), [&](const Link& each) { return each.patch == link.patch; });
    link.feed = former != old.links.end() ? former->feed : Ramp(0);
    if (former != old.links.end()) link.guard = former->guard;
    if (link.isEffect) link.isLeaving ? link.feed.fall(fadeFrames()) : link.feed.rise(fadeFrames());
  }
}

void PartPlayer::enter(Entry entry) noexcept {
  for (Link& link : links) {
    if (!isAwake_) link.feed = Ramp(!link.isLeaving && (link.isEffect || entry == Entry::atOnce) ? 1 : 0);
    if (link.isLeaving) continue;
    link.feed.rise(fadeFrames());
    link.player().takeEdits();
    link.player().setRole(PatchPlayer::Role::current);
    if (entry == Entry::atOnce) link.player().skipFade();
  }
  isCurrent_ = isAwake_ = true;
}

void PartPlayer::leave() noexcept {
  isCurrent_ = false;
  for (Link& link : links) {
    if (link.isEffect) continue;
    link.feed.fall(fadeFrames());
    link.player().setRole(PatchPlayer::Role::waiting);
  }
}

bool PartPlayer::isSounding() const noexcept {
  return std::any_of(links.begin(), links.end(), [](const Link& link) { return link.player().isSounding(); });
}

Mpe PartPlayer::mpe() const noexcept { return links.empty() ? Mpe::ifConfigured : links[0].player().instance().mpe; }

void PartPlayer::press(NoteOn note) noexcept {
  if (!part.keys[note.key] || note.wholeVelocity() < part.lowVelocity || note.wholeVelocity() > part.highVelocity ||
      !channels.reaches(part.channels, note.id.channel, mpe())) {
    return;
  }
  note.key += transpose_;
  if (note.glideFromKey) *note.glideFromKey += transpose_;
  if (note.key < 0 || note.key > 127) return;
  for (const Link& link : links) {
    if (!link.isLeaving) link.player().press(note, channels);
  }
}

bool PartPlayer::keepsVoices() const noexcept {
  return std::any_of(links.begin(), links.end(), [](const Link& link) { return link.player().keepsVoices(); });
}

void PartPlayer::hush() noexcept {
  for (const Link& link : links) link.player().hush();
}

void PartPlayer::renderLink(Link& link, const Span& span, const StereoBlock& in, StereoBlock& out) noexcept {
  if (link.feed.isOpen()) return link.player().render(span, channels, in, out);
  StereoBlock fed = in;
  link.feed.apply(fed[0].data(), fed[1].data(), span.frames);
  StereoBlock passing{};
  for (int side = 0; side < 2 && link.isEffect; ++side) {
    for (int frame = 0; frame < span.frames; ++frame) passing[side][frame] = in[side][frame] - fed[side][frame];
  }
  link.player().render(span, channels, fed, out);
  addTo(out, passing, span.frames);
}

void PartPlayer::render(const Span& span, const StereoBlock& in, bool inputIsSounding, StereoBlock& out) noexcept {
  // The echoes of a song that was left keep its tempo.
  if (isCurrent_ || bpm_ == 0) bpm_ = span.bpm;
  if (bpm_ == span.bpm) return renderLinks(span, in, inputIsSounding, out);
  Span own = span;
  own.bpm = bpm_;
  renderLinks(own, in, inputIsSounding, out);
}

void PartPlayer::renderLinks(const Span& span, const StereoBlock& in, bool inputIsSounding, StereoBlock& out) noexcept {
  const StereoBlock* signal = &in;
  bool isBusy = isCurrent_;
  for (Link& link : links) {
    PatchPlayer& player = link.player();
    player.setTranspose(transpose_);
    if (link.isEffect) {
      const bool isFed = inputIsSounding && !link.feed.isShut();
      player.setRole(!link.isLeaving && (isCurrent_ || isFed) ? PatchPlayer::Role::current
                                                              : PatchPlayer::Role::waiting);
      if (isFed) player.expectSound();
    }
    renderLink(link, span, *signal, out);
    signal = &out;
    if (isGuarded) link.guard.process(out[0].data(), out[1].data(), span.frames);
    inputIsSounding = inputIsSounding || player.isSounding();
    isBusy = isBusy || player.isRunning();
  }
  for (int side = 0; side < 2; ++side) faders_[side].apply(out[side].data(), span.frames);
  isAwake_ = isBusy;
}

}  // namespace ringdown

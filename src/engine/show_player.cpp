#include "engine/show_player.hpp"

#include <algorithm>

namespace ringdown {
namespace {

constexpr double fadeOutSeconds = 0.05;
constexpr float overloadLevel = 0.8F;
constexpr double loadMemorySeconds = 0.03;
/// Long enough for the last voices shed to have gone, and for the load to show it.
constexpr double shedIntervalSeconds = 0.02;

}  // namespace

ShowPlayer::ShowPlayer(const std::vector<PatchInstance*>& instances, const EngineOptions& options)
    : options_(options), sampleRate_(instances.front()->recipe.patch->sampleRate), limiter_(sampleRate_) {
  for (PatchInstance* program : instances) {
    instruments_.emplace_back(*program, instruments_.empty() ? PatchPlayer::Role::current : PatchPlayer::Role::waiting,
                              options.limiting);
  }
}

template <class Action>
void ShowPlayer::forEachKeyboard(Action action) noexcept {
  for (PatchPlayer& instrument : instruments_) {
    for (VoiceAllocator& keyboard : instrument.program().allocators) action(keyboard);
  }
}

void ShowPlayer::select(std::size_t slot) noexcept {
  if (slot >= instruments_.size() || slot == current_) return;
  instruments_[current_].setRole(PatchPlayer::Role::waiting);
  instruments_[current_ = slot].setRole(PatchPlayer::Role::current);
}

void ShowPlayer::play(Playback& playback) noexcept {
  stopPlayback();
  playback_ = &playback;
  playbackStart_ = clock_;
  nextEvent_ = 0;
}

void ShowPlayer::stopPlayback() noexcept {
  if (playback_ == nullptr) return;
  playback_->retired.store(true, std::memory_order_release);
  playback_ = nullptr;
  channels_.release(Engine::sequencePort, Channels::Letting::pedals);
  forEachKeyboard([this](VoiceAllocator& keyboard) { keyboard.liftPort(Engine::sequencePort, channels_); });
}

void ShowPlayer::panic() noexcept {
  channels_.release({}, Channels::Letting::everything);
  forEachKeyboard([](VoiceAllocator& keyboard) { keyboard.fadeAll(); });
  for (PatchPlayer& instrument : instruments_) instrument.hush();
}

void ShowPlayer::adoptControls(const ShowPlayer& old) noexcept {
  channels_ = old.channels_;
  channels_.release({}, Channels::Letting::everything);
}

void ShowPlayer::fadeOut() noexcept { master_.fall(fadeOutSeconds * sampleRate_); }

void ShowPlayer::releasePort(int port) noexcept {
  channels_.release(port, Channels::Letting::everything);
  forEachKeyboard([&](VoiceAllocator& keyboard) { keyboard.liftPort(port, channels_); });
}

bool ShowPlayer::hears(int channel) noexcept {
  return options_.channel < 0 || channels_.reaches(options_.channel, channel, instruments_[current_].program().mpe);
}

void ShowPlayer::schedule(MidiMessage message, int input, std::uint64_t delayFrames) noexcept {
  const std::uint64_t frame = lastEventFrames_[input] = std::max(lastEventFrames_[input], clock_ + delayFrames);
  if (frame == clock_ && events_.nextFrame() > frame) return handle(message, input);
  events_.push({frame, input, message});
  if (!events_.isFull()) return;
  const Event earliest = events_.pop();
  handle(earliest.message, earliest.input);
}

void ShowPlayer::handle(MidiMessage message, int port) noexcept {
  if (message.kind() == MidiMessage::Kind::release) return releasePort(port);
  if (!message.hasChannel()) return;
  message.data1 &= 0x7F;
  message.data2 &= 0x7F;
  const KeyId id{port, message.channel(), message.data1};
  // A note-off always gets through: the channels that are heard may have changed since its note began.
  if (message.endsNote()) {
    const int velocity = message.kind() == MidiMessage::Kind::noteOff ? message.data2 : 64;
    return forEachKeyboard([&](VoiceAllocator& keyboard) { keyboard.lift(id, velocity, channels_); });
  }
  const bool liftsPedal = message.kind() == MidiMessage::Kind::controller && message.data2 < 64 &&
                          (message.data1 == cc::sustain || message.data1 == cc::sostenuto) &&
                          channels_.pedalIsDown(id.channel, message.data1, Mpe::ifConfigured);
  if (!hears(id.channel) && !liftsPedal) return;
  switch (message.kind()) {
    case MidiMessage::Kind::noteOn: return instruments_[current_].press(id, message.data2, notesPlayed_++, channels_);
    case MidiMessage::Kind::program: return select(message.data1);
    case MidiMessage::Kind::controller: return control(message, port);
    case MidiMessage::Kind::keyPressure:
      return forEachKeyboard([&](VoiceAllocator& keyboard) { keyboard.setKeyPressure(id, message.data2 / 127.0F); });
    default:
      channels_.apply(message, port);
      return forEachKeyboard([this](VoiceAllocator& keyboard) { keyboard.updateGates(channels_); });
  }
}

void ShowPlayer::control(MidiMessage message, int port) noexcept {
  const int channel = message.channel();
  const int number = message.data1;
  const bool catchesKeys =
      number == cc::sostenuto && message.data2 >= 64 && !channels_.pedalIsDown(channel, number, Mpe::ifConfigured);
  PatchPlayer& current = instruments_[current_];
  if (number == cc::resetControllers) {
    // Only those that had been moved, or a file's opening reset would override where the patch starts its knobs.
    for (const int reset : cc::resettable) {
      const float start = cc::startingValue(reset);
      if (channels_.controller(channel, reset, Mpe::ifConfigured) != start)
        current.turnKnobs(channel, reset, static_cast<int>(127 * start), channels_);
    }
  }
  channels_.apply(message, port, current.program().mpe);
  current.turnKnobs(channel, number, message.data2, channels_);
  forEachKeyboard([&](VoiceAllocator& keyboard) {
    if (catchesKeys || number >= cc::allSoundOff) keyboard.control(channel, number, channels_);
    keyboard.updateGates(channels_);
  });
  if (number != cc::allSoundOff) return;
  for (PatchPlayer& instrument : instruments_) instrument.hush();
}

std::uint64_t ShowPlayer::playDueEvents() noexcept {
  if (playback_ == nullptr) return blockFrames;
  const std::uint64_t now = clock_ - playbackStart_;
  for (; nextEvent_ < playback_->events.size(); ++nextEvent_) {
    const Playback::Event& event = playback_->events[nextEvent_];
    if (event.frame > now) return event.frame - now;
    handle(event.message, Engine::sequencePort);
  }
  if (playback_->frames > now) return playback_->frames - now;
  stopPlayback();
  return blockFrames;
}

void ShowPlayer::renderBlock(const StereoBlock& in, StereoBlock& out) noexcept {
  out = {};
  for (int offset = 0; offset < blockFrames;) {
    while (events_.nextFrame() <= clock_) {
      const Event event = events_.pop();
      handle(event.message, event.input);
    }
    const auto frames = static_cast<int>(
        std::min<std::uint64_t>({playDueEvents(), events_.nextFrame() - clock_, std::uint64_t(blockFrames - offset)}));
    for (PatchPlayer& instrument : instruments_)
      instrument.render({static_cast<std::uint32_t>(clock_), frames}, offset, channels_, in, out);
    offset += frames;
    clock_ += frames;
  }
  if (options_.limiting == Limiting::on) limiter_.process(out[0].data(), out[1].data(), blockFrames);
  master_.apply(out[0].data(), out[1].data(), blockFrames);
}

void ShowPlayer::reportLoad(float load, int frames) noexcept {
  // One late buffer may be the system's doing, so each counts for no more than a little over full.
  const auto weight = static_cast<float>(std::min(frames / (loadMemorySeconds * sampleRate_), 0.3));
  recentLoad_ += (std::min(load, 1.2F) - recentLoad_) * weight;
  if (recentLoad_ <= overloadLevel || load <= overloadLevel || clock_ < nextShedFrame_) return;
  nextShedFrame_ = clock_ + static_cast<std::uint64_t>(shedIntervalSeconds * sampleRate_);
  for (int count = status().voices / 8 + 1; count > 0; --count) shed();
}

void ShowPlayer::shed() noexcept {
  VoiceAllocator* owner = nullptr;
  Voice* quietest = nullptr;
  forEachKeyboard([&](VoiceAllocator& keyboard) {
    Voice* voice = keyboard.quietestReleased();
    if (voice == nullptr || (quietest != nullptr && quietest->level <= voice->level)) return;
    owner = &keyboard;
    quietest = voice;
  });
  if (quietest == nullptr) return;
  owner->fade(*quietest);
  ++shedVoices_;
}

Engine::Status ShowPlayer::status() const noexcept {
  Engine::Status status{.currentSlot = current_,
                        .frames = clock_,
                        .shedVoices = shedVoices_,
                        .sequencePlaying = playback_ != nullptr,
                        .fadedOut = master_.isShut()};
  for (const PatchPlayer& instrument : instruments_) {
    status.voices += instrument.voiceCount();
    status.sounding = status.sounding || instrument.isSounding();
  }
  return status;
}

}  // namespace ringdown

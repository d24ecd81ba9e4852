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

ShowPlayer::ShowPlayer(ShowInstance& show, MidiState& state, InputNames& inputs, const EngineOptions& options)
    : sampleRate_(show.show->sampleRate),
      limiting_(options.limiting),
      transport_(sampleRate_),
      mixer_(show, options.song),
      router_(mixer_, transport_, state, inputs, options.channels),
      limiter_(sampleRate_) {
  transport_.setTempo(TempoSetter::option, options.tempoBpm);
}

void ShowPlayer::obey(const EngineCommand& command) noexcept {
  switch (command.kind) {
    case EngineCommand::Kind::adoptShow: return router_.adoptShow(*command.show);
    case EngineCommand::Kind::select: return router_.select(command.song);
    case EngineCommand::Kind::rebind: return router_.refresh();
    case EngineCommand::Kind::learn: return router_.learner().start(command.learning, command.request);
    case EngineCommand::Kind::setTempo: return transport_.setTempo(TempoSetter::player, command.bpm);
    case EngineCommand::Kind::tap: return transport_.tap(timeline_.now());
    case EngineCommand::Kind::announcePosition: return clockSender_.announce();
    case EngineCommand::Kind::play:
      if (timeline_.isPlaying()) stopPlayback();
      router_.beginFile();
      return timeline_.play(*command.playback);
    case EngineCommand::Kind::panic: return router_.panic();
    case EngineCommand::Kind::fadeOut:
      clockSender_.finish(timeline_.now());
      return finalFade_.fall(fadeOutSeconds * sampleRate_);
  }
}

void ShowPlayer::stopPlayback() noexcept {
  timeline_.stopPlayback();
  router_.endFile();
}

void ShowPlayer::schedule(MidiMessage message, int input, std::uint64_t frame) noexcept {
  timeline_.add(message, input, frame);
  while (const std::optional<Event> event = timeline_.takeLive())
    router_.handle(event->message, event->input, timeline_.now());
}

void ShowPlayer::schedule(const Cue& cue, std::uint64_t frame) noexcept {
  timeline_.add(cue, frame);
  obeyCues();
}

void ShowPlayer::obeyCues() noexcept {
  while (const std::optional<TimedCue> timed = timeline_.takeCue()) {
    if (const auto* position = std::get_if<HostPosition>(&timed->cue)) transport_.follow(*position, timeline_.now());
    if (const auto* move = std::get_if<KnobMove>(&timed->cue)) {
      const PatchInstance::Recipe& recipe = mixer_.show().uses[move->knob.use]->player().newest().recipe;
      recipe.knobs[move->knob.param]->set(recipe.patch->params[move->knob.param].constrained(move->value));
    }
  }
}

Span ShowPlayer::nextSpan(int most, StereoBlock& probe) noexcept {
  obeyCues();
  while (const std::optional<Event> event = timeline_.take())
    router_.handle(event->message, event->input, timeline_.now());
  if (timeline_.playbackIsOver()) stopPlayback();
  const int frames = timeline_.framesUntilNext(most);
  // Built in place, since copying what has just been written stalls the processor.
  const Span span{static_cast<std::uint32_t>(timeline_.now()), frames,           sampleRate_,
                  transport_.advance(timeline_.now(), frames), transport_.bpm(), &probe};
  clockSender_.follow(span.position, timeline_.now(), frames);
  return span;
}

void ShowPlayer::renderSpan(const Span& span, const StereoBlock& in, StereoBlock& out) noexcept {
  mixer_.render(span, in, out);
  const float gain = router_.gain();
  for (int side = 0; side < 2; ++side) {
    if (timeline_.now() == 0) volume_[side] = Glide(gain);
    volume_[side].aim(gain, sampleRate_);
    volume_[side].apply(out[side].data(), span.frames);
  }
  timeline_.advance(span.frames);
}

void ShowPlayer::renderBlock(const StereoBlock& in, StereoBlock& out, StereoBlock& probe) noexcept {
  mixer_.takeEdits();
  Span span = nextSpan(blockFrames, probe);
  renderSpan(span, in, out);
  for (int offset = span.frames; offset < blockFrames; offset += span.frames) {
    StereoBlock probed{};
    span = nextSpan(blockFrames - offset, probed);
    StereoBlock rest{};
    for (int side = 0; side < 2; ++side) std::copy_n(in[side].begin() + offset, span.frames, rest[side].begin());
    StereoBlock sound;
    renderSpan(span, rest, sound);
    for (int side = 0; side < 2; ++side) {
      std::copy_n(sound[side].begin(), span.frames, out[side].begin() + offset);
      std::copy_n(probed[side].begin(), span.frames, probe[side].begin() + offset);
    }
  }
  if (limiting_ == Limiting::on) limiter_.process(out[0].data(), out[1].data(), blockFrames);
  finalFade_.apply(out[0].data(), out[1].data(), blockFrames);
}

void ShowPlayer::reportLoad(float load, int frames) noexcept {
  // One late buffer may be the system's doing, so each counts for no more than a little over full.
  const auto weight = static_cast<float>(std::min(frames / (loadMemorySeconds * sampleRate_), 0.3));
  recentLoad_ += (std::min(load, 1.2F) - recentLoad_) * weight;
  if (recentLoad_ <= overloadLevel || load <= overloadLevel || timeline_.now() < nextShedFrame_) return;
  nextShedFrame_ = timeline_.now() + static_cast<std::uint64_t>(shedIntervalSeconds * sampleRate_);
  for (int count = mixer_.voiceCount() / 8 + 1; count > 0 && mixer_.shedVoice(); --count) ++shedVoices_;
}

Engine::Status ShowPlayer::status() const noexcept {
  return {.song = mixer_.songIndex(),
          .voices = mixer_.voiceCount(),
          .frames = timeline_.now(),
          .shedVoices = shedVoices_,
          .sequencePlaying = timeline_.isPlaying(),
          .sounding = mixer_.isSounding(),
          .fadedOut = finalFade_.isShut(),
          .tempo = {transport_.bpm(), transport_.beats(), transport_.isOutside(), transport_.isRunning()}};
}

}  // namespace ringdown

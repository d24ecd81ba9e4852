#include "session/session.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/error.hpp"
#include "base/text.hpp"

namespace ringdown {

Session::Session(SessionOptions options, Log& log)
    : Session(options, loadSetList(options.patches, options.sampleRate, options.lookup), log) {}

Session::Session(SessionOptions& options, const std::vector<SetListEntry>& setList, Log& log)
    : log_(log),
      channel_(options.engine.channel),
      inputs_(channel_),
      reloader_(setList,
                [this](std::size_t slot, const LoadResult& result) {
                  const std::lock_guard lock(mutex_);
                  host_.reload(slot, result);
                }),
      host_(setList, std::move(options.assignments), options.engine, log),
      sequence_(std::move(options.sequence)),
      ticker_(std::chrono::milliseconds(20), log, [this] { tend(); }) {
  if (!options.recording.empty()) recorder_.emplace(options.recording, tap_, log_);
  const std::lock_guard lock(mutex_);
  renderer_.use(host_.engine());
}

void Session::prepare(int sampleRate) {
  const std::lock_guard lock(mutex_);
  if (sampleRate == host_.engine().sampleRate()) return;
  selection_ = Selection{currentSlot(), renderer_.playedSeconds()};
  host_.changeSampleRate(sampleRate, selection_->slot);
  renderer_.use(host_.engine());
  inputs_.forgetHeldKeys();
}

void Session::begin() {
  std::unique_lock lock(mutex_);
  const auto sampleRate = static_cast<int>(host_.engine().sampleRate());
  const bool first = sequence_.has_value();
  if (first) host_.play(std::move(*sequence_));
  sequence_.reset();
  lock.unlock();

  // A file has one rate, so a new rate is a new take.
  if (!recorder_ || std::exchange(recordingRate_, sampleRate) == sampleRate) return;
  try {
    recorder_->startTake(sampleRate);
  } catch (const Error& error) {
    if (first) throw;
    log_.say(fmt::format("{}. The recording has ended; playing goes on", error.what()));
  }
}

void Session::showAudioDevice(const std::string& name, int bufferFrames) {
  const std::lock_guard lock(mutex_);
  audioDevice_ = name;
  bufferFrames_ = bufferFrames;
}

void Session::showMidiInputs(std::vector<std::string> names) {
  const std::lock_guard lock(mutex_);
  midiInputs_ = std::move(names);
}

std::optional<int> Session::openKeyboard(const std::string& /*portName*/) { return inputs_.open(); }

void Session::closeKeyboard(int input) { inputs_.close(input); }

PortChoice Session::portChoice(const std::string& /*portName*/) { return PortChoice::usual; }

bool Session::hasAudio() {
  const std::lock_guard lock(mutex_);
  return !audioDevice_.empty();
}

void Session::fadeOut() {
  const std::lock_guard lock(mutex_);
  host_.engine().fadeOut();
}

bool Session::fadedOut() {
  const std::lock_guard lock(mutex_);
  return host_.engine().status().fadedOut;
}

void Session::finishRecording() {
  if (recorder_) recorder_->finishTake();
}

void Session::tend() {
  std::unique_lock lock(mutex_);
  for (std::string& line : host_.engine().collect()) log_.say(std::move(line));
  const double sampleRate = host_.engine().sampleRate();
  const bool playing = host_.engine().status().sequencePlaying;
  if (!audioDevice_.empty() && std::exchange(sequenceWasPlaying_, playing) && !playing) {
    log_.say("The piece has ended. Play on, or quit with Ctrl-C");
  }
  if (host_.engine().status().shedVoices > 0 && !std::exchange(overloadReported_, true)) {
    log_.say("The computer cannot keep up, so quiet tails are being cut short. A larger buffer may help");
  }
  lock.unlock();
  finishLearning();
  reloader_.poll(sampleRate);
}

std::size_t Session::currentSlot() {
  // The engine tells of a switch only once it has made it, which may be after an edit has faded in. A param may be
  // set before then, and a program change may overrule it.
  const std::size_t engineSlot = host_.engine().status().currentSlot;
  if (selection_) {
    const double waitedSeconds = renderer_.playedSeconds() - selection_->atSeconds;
    if (waitedSeconds > (engineSlot == selection_->slot ? 0 : 0.25)) selection_.reset();
  }
  return selection_ ? selection_->slot : engineSlot;
}

Snapshot Session::snapshot() {
  Snapshot now;
  {
    const std::lock_guard lock(mutex_);
    const Engine& engine = host_.engine();
    for (std::size_t slot = 0; slot < engine.slotCount(); ++slot) now.setList.push_back(engine.patch(slot)->name);
    now.slot = currentSlot();
    now.patch = engine.patch(now.slot);
    if (now.patch != shownPatch_ || now.slot != shownSlot_) ++revision_;
    shownPatch_ = now.patch;
    shownSlot_ = now.slot;
    now.revision = revision_;
    now.diagnostics = host_.slots()[now.slot].diagnostics;
    for (std::size_t index = 0; index < now.patch->params.size(); ++index) {
      const Param& param = now.patch->params[index];
      const std::optional<int> learned = host_.learnedController(now.slot, param);
      now.knobs.push_back(
          {engine.paramValue(now.slot, index), learned.value_or(param.controller), learned.has_value()});
    }
    if (learning_ && learning_->slot == now.slot) now.learning = learning_->param;
    now.audioDevice = audioDevice_;
    now.sampleRate = engine.sampleRate();
    now.bufferFrames = bufferFrames_;
    now.midiInputs = midiInputs_;
    now.voices = engine.status().voices;
  }
  if (!now.audioDevice.empty()) {
    const auto frames = std::max(static_cast<std::size_t>(0.05 * now.sampleRate), std::size_t(now.bufferFrames));
    const std::vector<float> samples = tap_.latest(frames);
    for (std::size_t i = 0; i < samples.size(); i += 2) {
      now.peakLeft = std::max(now.peakLeft, std::abs(samples[i]));
      now.peakRight = std::max(now.peakRight, std::abs(samples[i + 1]));
    }
    now.load = renderer_.load();
  }
  now.xruns = renderer_.xruns();
  now.lastMessage = inputs_.lastMessage();
  now.heldKeys = inputs_.heldKeys();
  if (recorder_) now.recordedSeconds = recorder_->seconds();
  return now;
}

std::vector<float> Session::recentOutput(std::size_t frames) {
  return tap_.latest(std::min(frames, recentFramesLimit));
}

bool Session::setParam(const std::string& name, double value) {
  const std::lock_guard lock(mutex_);
  const std::size_t slot = currentSlot();
  const Patch& patch = *host_.engine().patch(slot);
  const std::optional<std::size_t> param = patch.findParam(name);
  if (!param || !std::isfinite(value)) return false;
  host_.engine().setParam(slot, *param, patch.params[*param].constrained(value));
  return true;
}

bool Session::select(std::size_t slot) {
  const std::lock_guard lock(mutex_);
  if (slot >= host_.engine().slotCount()) return false;
  host_.engine().select(slot);
  selection_ = Selection{slot, renderer_.playedSeconds()};
  return true;
}

bool Session::selectByName(const std::string& name) {
  const std::string wanted = lowerCase(name);
  const auto matches = [&](const EngineHost::Slot& slot) {
    const Patch& patch = *slot.written;
    return lowerCase(patch.name) == wanted || lowerCase(patch.factoryName) == wanted ||
           lowerCase(patch.path.stem().string()) == wanted;
  };
  std::unique_lock lock(mutex_);
  const std::vector<EngineHost::Slot>& slots = host_.slots();
  const auto slot = static_cast<std::size_t>(std::find_if(slots.begin(), slots.end(), matches) - slots.begin());
  lock.unlock();
  return !wanted.empty() && select(slot);
}

void Session::panic() {
  // The engine obeys before it hears the notes that are already waiting, so those are lifted behind them.
  std::unique_lock sourcesLock(sourcesMutex_);
  for (const int source : sources_) inputs_[source].send(MidiQueue::releaseMarker);
  sourcesLock.unlock();
  const std::lock_guard lock(mutex_);
  host_.engine().panic();
  inputs_.forgetHeldKeys();
}

std::optional<int> Session::openSource() {
  const std::lock_guard lock(sourcesMutex_);
  // The other half is kept for keyboards, which must not be shut out by browsers.
  if (sources_.size() >= Engine::portCount / 2) return std::nullopt;
  const std::optional<int> source = inputs_.open();
  if (source) sources_.insert(*source);
  return source;
}

void Session::send(int source, MidiMessage message) {
  if (message.status < 0x80 || message.status >= 0xF0) return;
  const int channel = channel_ >= 0 ? channel_ : message.channel();
  const std::lock_guard lock(sourcesMutex_);
  if (!sources_.contains(source)) return;
  inputs_[source].send(MidiMessage::make(message.kind(), channel, message.data1, message.data2));
}

void Session::closeSource(int source) {
  const std::lock_guard lock(sourcesMutex_);
  if (sources_.erase(source) > 0) inputs_.close(source);
}

void Session::report(const std::string& text) { log_.say(printable(text)); }

}  // namespace ringdown

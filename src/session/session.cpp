#include "session/session.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/error.hpp"
#include "base/text.hpp"
#include "midi/note_name.hpp"

namespace ringdown {

namespace {

EngineOptions engineOptionsFor(const SessionOptions& options, const Show& show, const Keyboards& keyboards) {
  EngineOptions engine = options.engine;
  engine.inputs = keyboards.names();
  if (!options.firstSong.empty()) engine.song = chooseSong(show, options.firstSong);
  return engine;
}

}  // namespace

Session::Session(SessionOptions options, Log& log)
    : log_(log),
      inputs_(options.engine.channels),
      keyboards_(inputs_, options.engine.channels),
      knobStore_(log),
      resumePoint_(options.resume, knobStore_, log),
      files_(options.show, options.sampleRate, resumePoint_.readGoodSaves(), log),
      loaded_(files_.loaded()),
      host_(loaded_.show, options.show, engineOptionsFor(options, *loaded_.show, keyboards_), knobStore_,
            resumePoint_.read()),
      learn_(host_),
      sequence_(std::move(options.sequence)),
      ticker_(std::chrono::milliseconds(20), log, [this] { tend(); }),
      resumeTicker_(std::chrono::milliseconds(50), log, [this] { keepResumePoint(When::ifDue); }) {
  if (!options.recording.empty()) recorder_.emplace(options.recording, history_, log_);
  const std::lock_guard lock(mutex_);
  keyboards_.follow(loaded_.show);
  renderer_.use(host_.engine());
}

void Session::prepare(int sampleRate) {
  const std::lock_guard filesLock(filesMutex_);
  if (sampleRate == files_.loaded().show->sampleRate) return;
  files_.changeSampleRate(sampleRate);
  const std::lock_guard lock(mutex_);
  loaded_ = files_.loaded();
  host_.changeSampleRate(loaded_.show);
  learn_.stop();
  if (sendsClock_) host_.engine().announcePosition();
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

void Session::announcePosition() {
  const std::lock_guard lock(mutex_);
  sendsClock_ = true;
  host_.engine().announcePosition();
}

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
  keepResumePoint(When::now);
}

void Session::tend() {
  std::unique_lock lock(mutex_);
  for (std::string& line : host_.engine().collect()) log_.say(std::move(line));
  const bool playing = host_.engine().status().sequencePlaying;
  if (!audioDevice_.empty() && std::exchange(sequenceWasPlaying_, playing) && !playing) {
    log_.say("The piece has ended. Play on, or quit with Ctrl-C");
  }
  if (host_.engine().status().shedVoices > 0 && !std::exchange(overloadReported_, true)) {
    log_.say("The computer cannot keep up, so quiet tails are being cut short. A larger buffer may help");
  }
  lock.unlock();
  finishLearning();
  reload();
}

bool Session::takeLoadedShow() {
  const bool isNew = files_.loaded().show != loaded_.show;
  const bool changed = isNew && host_.replace(files_.loaded().show);
  loaded_ = files_.loaded();
  keyboards_.follow(loaded_.show);
  return changed;
}

void Session::reload() {
  const std::lock_guard filesLock(filesMutex_);
  const std::vector<ShowFiles::Save> saves = files_.poll();
  if (saves.empty()) return;
  const std::lock_guard lock(mutex_);
  const bool changed = takeLoadedShow();
  for (const ShowFiles::Save& save : saves) {
    using Outcome = ShowFiles::Save::Outcome;
    const std::string name = printable(save.name);
    if (save.outcome == Outcome::broken) {
      log_.say(name + " plays on as it was before that save");
    } else {
      log_.say(changed || save.outcome == Outcome::mended ? "Reloaded " + name
                                                          : name + " was saved, and sounds the same");
    }
  }
}

void Session::finishLearning() {
  const std::lock_guard filesLock(filesMutex_);
  std::unique_lock lock(mutex_);
  const std::optional<CaughtControl> caught = learn_.poll();
  const std::optional<KnobId> knob = learn_.knob();
  const std::optional<ControlTarget> target = learn_.control();
  if (!caught || (!knob && !target)) return;
  const std::shared_ptr<const Show> show = loaded_.show;
  const std::vector<KnobStore::Change> changes =
      knob ? host_.learn(*knob, caught->number) : std::vector<KnobStore::Change>();
  lock.unlock();

  const std::string what = caught->isKey ? "The key " + noteName(caught->number) : fmt::format("CC {}", caught->number);
  std::string outcome =
      knob ? fmt::format("{} now moves {}", what, printable(show->knobName(*knob))) : what + " was learned";
  try {
    if (target) {
      const RigControl control{.target = *target,
                               .sender = caught->isKey ? RigControl::Sender::key : RigControl::Sender::controller,
                               .number = caught->number,
                               .keyboard = keyboards_.namedKeyboard(show->rig, caught->input, caught->channel)};
      outcome += " into " + printable(saveRigControl(files_.request(), show->rig, control).string());
      files_.rereadScript();
    } else {
      knobStore_.save(*show, changes.front().knob.use, changes, KnobStore::Field::controller);
    }
  } catch (const Error& error) {
    outcome = knob ? fmt::format("{}, but only until you quit: {}", outcome, error.what())
                   : fmt::format("{} could not be learned: {}", what, error.what());
  }
  // The engine keeps the control from the parts until it has its new job.
  lock.lock();
  takeLoadedShow();
  if (host_.engine().caughtControl()) learn_.stop();
  log_.say(outcome);
}

void Session::keepResumePoint(When when) {
  const std::lock_guard resumeLock(resumeMutex_);
  std::unique_lock lock(mutex_);
  // A start that never gets as far as playing leaves the old point alone.
  if (sequence_ || (when == When::ifDue && !resumePoint_.isDue(host_.engine().song()))) return;
  Positions positions = host_.positions();
  std::shared_ptr<const FileTexts> goodSaves = loaded_.goodSaves;
  lock.unlock();
  resumePoint_.write(std::move(positions), std::move(goodSaves));
}

Snapshot Session::snapshot() {
  Snapshot now;
  {
    const std::lock_guard lock(mutex_);
    const Engine& engine = host_.engine();
    now.show = loaded_.show;
    now.song = engine.song();
    if (now.show != shownShow_ || now.song != shownSong_) ++revision_;
    shownShow_ = now.show;
    shownSong_ = now.song;
    now.revision = revision_;
    now.diagnostics = loaded_.diagnosticsOf(now.song);
    for (const KnobId knob : now.show->knobsOf(now.song)) {
      const int learned = engine.learnedController(knob);
      now.knobs.push_back(
          {knob, engine.knobValue(knob), learned >= 0 ? learned : now.show->param(knob).controller, learned >= 0});
    }
    now.tempo = engine.status().tempo;
    now.volume = engine.volume();
    if (const std::optional<KnobId> knob = learn_.knob()) now.learningKnob = now.show->knobName(*knob);
    now.learningControl = learn_.control();
    now.audioDevice = audioDevice_;
    now.sampleRate = engine.sampleRate();
    now.bufferFrames = bufferFrames_;
    now.midiInputs = midiInputs_;
    now.voices = engine.status().voices;
  }
  if (!now.audioDevice.empty()) {
    const auto frames = std::max(static_cast<std::size_t>(0.05 * now.sampleRate), std::size_t(now.bufferFrames));
    const std::vector<float> samples = history_.latest(frames);
    for (std::size_t i = 0; i < samples.size(); i += 2) {
      now.peakLeft = std::max(now.peakLeft, std::abs(samples[i]));
      now.peakRight = std::max(now.peakRight, std::abs(samples[i + 1]));
    }
    now.load = renderer_.load();
  }
  now.lostKeyboards = keyboards_.lost();
  now.xruns = renderer_.xruns();
  now.lastMessage = inputs_.lastMessage();
  now.heldKeys = inputs_.heldKeys();
  if (recorder_) now.recordedSeconds = recorder_->seconds();
  return now;
}

std::vector<float> Session::recentOutput(std::size_t frames) {
  return history_.latest(std::min(frames, recentFramesLimit));
}

bool Session::probe(const Show& show, std::size_t use, const std::optional<StereoValue>& signal) {
  const std::lock_guard lock(mutex_);
  const bool isCurrent = &show == loaded_.show.get();
  if (signal && !isCurrent) return false;
  host_.engine().probe(use, signal);
  probeHistory_.forget();
  if (signal) renderer_.startProbing();
  if (!signal) renderer_.stopProbing();
  return isCurrent;
}

std::vector<float> Session::recentProbe(std::size_t frames) {
  return probeHistory_.latest(std::min(frames, recentFramesLimit));
}

bool Session::setTempo(double bpm) {
  const std::lock_guard lock(mutex_);
  host_.engine().setTempo(bpm);
  return std::isfinite(bpm);
}

void Session::tap() {
  const std::lock_guard lock(mutex_);
  host_.engine().tap();
}

bool Session::setParam(const std::string& name, double value) {
  const std::lock_guard lock(mutex_);
  const std::vector<KnobId> knobs = host_.knobsNamed(name);
  for (const KnobId knob : knobs) host_.engine().setKnob(knob, value);
  return !knobs.empty() && std::isfinite(value);
}

bool Session::select(std::size_t song) {
  const std::lock_guard lock(mutex_);
  host_.engine().select(song);
  return song < host_.show().songs.size();
}

bool Session::selectByName(const std::string& name) {
  const std::lock_guard lock(mutex_);
  const std::optional<std::size_t> song = name.empty() ? std::nullopt : host_.show().findSong(name);
  if (song) host_.engine().select(*song);
  return song.has_value();
}

void Session::stepSong(int steps) {
  const std::lock_guard lock(mutex_);
  const auto last = static_cast<long>(host_.show().songs.size()) - 1;
  host_.engine().select(
      static_cast<std::size_t>(std::clamp(static_cast<long>(host_.engine().song()) + steps, 0L, last)));
}

bool Session::setVolume(double volume) {
  const std::lock_guard lock(mutex_);
  host_.engine().setVolume(volume);
  return std::isfinite(volume);
}

void Session::panic() {
  // The engine obeys before it hears the notes that are already waiting, so those are lifted behind them.
  keyboards_.releaseVirtual();
  const std::lock_guard lock(mutex_);
  host_.engine().panic();
  inputs_.forgetHeldKeys();
}

bool Session::learnKnob(const std::string& name) {
  const std::lock_guard lock(mutex_);
  return learn_.startKnob(name);
}

bool Session::learnControl(const ControlTarget& target) {
  const std::lock_guard lock(mutex_);
  return learn_.startControl(target);
}

void Session::cancelLearning() {
  const std::lock_guard lock(mutex_);
  learn_.stop();
}

bool Session::forgetController(const std::string& name) {
  const std::lock_guard filesLock(filesMutex_);
  std::unique_lock lock(mutex_);
  const std::vector<KnobId> knobs = host_.knobsNamed(name);
  std::vector<KnobStore::Change> changes;
  for (const KnobId knob : knobs) {
    if (host_.engine().learnedController(knob) >= 0) changes.push_back(host_.learn(knob, -1).front());
  }
  lock.unlock();
  if (!changes.empty())
    knobStore_.save(*files_.loaded().show, changes[0].knob.use, changes, KnobStore::Field::controller);
  return !knobs.empty();
}

std::string Session::saveKnobs() {
  const std::lock_guard filesLock(filesMutex_);
  std::unique_lock lock(mutex_);
  const std::shared_ptr<const Show> show = loaded_.show;
  const std::size_t song = host_.engine().song();
  const std::vector<KnobStore::Change> changes = host_.positionsToSave(song);
  lock.unlock();
  std::string file = knobStore_.save(*show, show->isPatchList() ? song : 0, changes, KnobStore::Field::value).string();
  log_.say("Saved the knobs to " + printable(file));
  return file;
}

void Session::report(const std::string& text) { log_.say(printable(text)); }

}  // namespace ringdown

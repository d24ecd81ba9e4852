#include "engine/engine.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "dsp/denormals.hpp"
#include "engine/events/command_queue.hpp"
#include "engine/shared_status.hpp"
#include "engine/show_player.hpp"

namespace ringdown {

static_assert(Engine::blockFrames == blockFrames);
static_assert(Engine::inputCount == MidiState::inputCount && Engine::sequenceInput == Router::fileInput);

namespace {

std::vector<std::unique_ptr<ShowInstance>> firstInstance(std::shared_ptr<const Show> show,
                                                         const ShowInstance::Context& context) {
  std::vector<std::unique_ptr<ShowInstance>> instances;
  instances.push_back(
      std::make_unique<ShowInstance>(std::move(show), context, nullptr, ShowInstance::Previous::adopted));
  return instances;
}

}  // namespace

struct Engine::Parts {
  Parts(std::shared_ptr<const Show> show, const EngineOptions& options)
      : sampleRate(show->sampleRate),
        inputs(options.inputs ? options.inputs : std::make_shared<InputNames>()),
        context{state, *inputs, options.instructionSet, options.limiting},
        shows(firstInstance(std::move(show), context)),
        expectedSong(options.song),
        player(*shows[0], state, *inputs, options) {
    status.store(player.status());
  }

  ShowInstance& latest() const { return *shows.back(); }
  Knob& knob(KnobId id) const { return *latest().uses.at(id.use)->latest().recipe.knobs.at(id.param); }

  void changeSong(const EngineCommand& command, std::size_t song) {
    expectedSong = song;
    ++songChangesWaiting;
    commands.push(command);
  }

  /// Audio thread. The status is stored before a count falls, so that no caller sees a gap between the two.
  void obeyCommands() noexcept {
    for (; const EngineCommand* command = commands.peek(); commands.pop()) {
      player.obey(*command);
      status.store(player.status());
      if (command->kind == EngineCommand::Kind::play) --sequencesWaiting;
      if (command->kind == EngineCommand::Kind::select || command->kind == EngineCommand::Kind::adoptShow)
        --songChangesWaiting;
    }
  }

  std::uint64_t dueFrame(int frameInBuffer) const noexcept {
    return framesHandedOver + static_cast<std::uint64_t>(std::max(frameInBuffer, 0) + (inputIsLate ? blockFrames : 0));
  }

  void takeInput(std::span<const float> input, std::size_t from, std::size_t frames) noexcept {
    for (std::size_t side = 0; side < 2; ++side) {
      for (std::size_t frame = 0; frame < frames; ++frame) {
        const float sample = input.empty() ? 0 : input[2 * (from + frame) + side];
        in[side][position + frame] = std::abs(sample) <= absurdLevel ? sample : 0;
      }
    }
  }

  void giveOutput(const StereoBlock& block, std::span<float> output, std::size_t from,
                  std::size_t frames) const noexcept {
    float* to = output.data() + 2 * from;
    for (std::size_t frame = 0; frame < frames; ++frame) {
      to[2 * frame] = block[0][position + frame];
      to[2 * frame + 1] = block[1][position + frame];
    }
  }

  const double sampleRate;
  MidiState state;  ///< The audio thread's.

  // The controlling thread's.
  std::shared_ptr<InputNames> inputs;
  ShowInstance::Context context;
  std::vector<std::unique_ptr<ShowInstance>> shows;  ///< The latest last.
  std::vector<std::unique_ptr<Playback>> playbacks;
  std::weak_ptr<LoadedPatch> probed;
  std::size_t expectedSong;
  std::uint32_t learningRequest = 0;

  // Shared.
  CommandQueue commands;
  SharedStatus status;
  std::atomic<int> sequencesWaiting{0};
  std::atomic<int> songChangesWaiting{0};

  // The audio thread's.
  ShowPlayer player;
  StereoBlock in{};
  StereoBlock out{};
  StereoBlock probe{};
  std::size_t position = 0;  ///< How much of `out` has been handed over; 0 when the next block is due.
  std::uint64_t framesHandedOver = 0;
  std::uint64_t lastBufferFrame = 0;  ///< Where the last process() began.
  bool inputIsLate = false;
  bool inputWasSilent = true;
};

Engine::Engine(std::shared_ptr<const Show> show, const EngineOptions& options)
    : parts_(std::make_unique<Parts>(std::move(show), options)) {}

Engine::Engine(const std::vector<std::shared_ptr<const Patch>>& patches, const EngineOptions& options)
    : Engine(std::make_shared<const Show>(showOfPatches(patches)), options) {}

Engine::~Engine() = default;

double Engine::sampleRate() const { return parts_->sampleRate; }

const std::shared_ptr<const Show>& Engine::show() const { return parts_->latest().show; }

std::size_t Engine::song() const {
  return parts_->songChangesWaiting > 0 ? parts_->expectedSong : parts_->status.load().song;
}

bool Engine::replace(std::shared_ptr<const Show> edited) {
  const auto& shows = parts_->shows;
  const bool adopted = shows.size() == 1 || shows[shows.size() - 2]->retired.load(std::memory_order_acquire);
  const std::size_t before = song();
  auto instance =
      std::make_unique<ShowInstance>(std::move(edited), parts_->context, &parts_->latest(),
                                     adopted ? ShowInstance::Previous::adopted : ShowInstance::Previous::pending);
  ShowInstance& added = *parts_->shows.emplace_back(std::move(instance));
  parts_->changeSong({.kind = EngineCommand::Kind::adoptShow, .show = &added}, added.songHeirs[before]);
  return added.changesSound;
}

void Engine::select(std::size_t song) {
  if (song < show()->songs.size()) parts_->changeSong({.kind = EngineCommand::Kind::select, .song = song}, song);
}

void Engine::setKnob(KnobId knob, double value) {
  if (std::isfinite(value)) parts_->knob(knob).set(show()->param(knob).constrained(value));
}

double Engine::knobValue(KnobId knob) const { return parts_->knob(knob).value(); }

bool Engine::claimNewKnob(KnobId knob) { return parts_->knob(knob).claim(); }

void Engine::bindController(KnobId knob, int controller) {
  if (learnedController(knob) == controller) return;
  parts_->knob(knob).learn(controller);
  parts_->commands.push({EngineCommand::Kind::rebind});
}

int Engine::learnedController(KnobId knob) const { return parts_->knob(knob).learned(); }

void Engine::setVolume(double volume) {
  if (std::isfinite(volume)) parts_->player.router().volume().set(std::clamp(volume, 0.0, 1.0));
}

double Engine::volume() const { return parts_->player.router().volume().value(); }

void Engine::learn(Learning what) {
  parts_->commands.push({.kind = EngineCommand::Kind::learn, .learning = what, .request = ++parts_->learningRequest});
}

std::optional<CaughtControl> Engine::caughtControl() const {
  return parts_->player.router().learner().caught(parts_->learningRequest);
}

void Engine::setTempo(double bpm) {
  if (std::isfinite(bpm)) parts_->commands.push({.kind = EngineCommand::Kind::setTempo, .bpm = bpm});
}

void Engine::tap() { parts_->commands.push({EngineCommand::Kind::tap}); }

void Engine::announcePosition() { parts_->commands.push({EngineCommand::Kind::announcePosition}); }

void Engine::probe(std::size_t use, const std::optional<StereoValue>& signal) {
  const std::shared_ptr<LoadedPatch> patch = signal ? parts_->latest().uses.at(use) : nullptr;
  if (const auto before = parts_->probed.lock(); before && before != patch) before->probe({});
  if (patch) patch->probe(signal);
  parts_->probed = patch;
}

std::optional<FramedMessage> Engine::takeClock() noexcept {
  const std::optional<Event> event = parts_->player.clockSender().take(parts_->framesHandedOver);
  if (!event) return {};
  return FramedMessage{event->message,
                       static_cast<int>(event->frame - std::min(event->frame, parts_->lastBufferFrame))};
}

void Engine::play(const Sequence& sequence) {
  Playback& playback = *parts_->playbacks.emplace_back(std::make_unique<Playback>());
  const auto frameAt = [this](double seconds) {
    return static_cast<std::uint64_t>(std::clamp(seconds * sampleRate() + 0.5, 0.0, 1e18));
  };
  for (const TimedMessage& timed : sequence.messages)
    playback.events.push_back({frameAt(timed.seconds), sequenceInput, timed.message});
  playback.frames = frameAt(sequence.seconds);
  ++parts_->sequencesWaiting;
  parts_->commands.push({.kind = EngineCommand::Kind::play, .playback = &playback});
}

void Engine::panic() { parts_->commands.push({EngineCommand::Kind::panic}); }

void Engine::fadeOut() { parts_->commands.push({EngineCommand::Kind::fadeOut}); }

void Engine::adoptControls(const Engine& old) {
  parts_->state = old.parts_->state;
  parts_->player.transport().adopt(old.parts_->player.transport());
  parts_->player.router().adoptControls(old.parts_->player.router());
}

std::vector<std::string> Engine::collect() {
  const auto isRetired = [](const auto& owned) { return owned->retired.load(std::memory_order_acquire); };
  std::erase_if(parts_->shows, isRetired);
  std::erase_if(parts_->playbacks, isRetired);
  std::vector<std::string> reports;
  if (parts_->player.transport().takeClockLoss())
    reports.push_back(
        fmt::format("The MIDI clock has gone without a Stop. Playing on at {:.4g} BPM", status().tempo.bpm));
  const auto collectFrom = [&](const PartPlayer& part) {
    for (const PartPlayer::Link& link : part.links) link.patch->collect(reports);
  };
  for (const auto& part : parts_->latest().parts) collectFrom(*part);
  collectFrom(*parts_->latest().master);
  return reports;
}

Engine::Status Engine::status() const {
  const bool waiting = parts_->sequencesWaiting > 0;
  Status status = parts_->status.load();
  status.sequencePlaying = status.sequencePlaying || waiting;
  return status;
}

void Engine::handle(MidiMessage message, int input, int frame) noexcept {
  parts_->obeyCommands();
  parts_->player.schedule(message, input, parts_->dueFrame(frame));
}

void Engine::handle(const Cue& cue, int frame) noexcept {
  parts_->obeyCommands();
  parts_->player.schedule(cue, parts_->dueFrame(frame));
}

void Engine::reportLoad(float load, int frames) noexcept { parts_->player.reportLoad(load, frames); }

void Engine::process(std::span<const float> input, std::span<float> output, std::span<float> probe) noexcept {
  const FlushDenormals flush;
  Parts& parts = *parts_;
  const std::size_t total = output.size() / 2;
  parts.inputIsLate = parts.inputIsLate || total % blockFrames != 0;
  // Silence only has to be written once.
  const bool copiesInput = !input.empty() || !parts.inputWasSilent;
  for (std::size_t done = 0; done < total;) {
    const std::size_t frames = std::min(total - done, blockFrames - parts.position);
    if (copiesInput && !parts.inputIsLate) parts.takeInput(input, done, frames);
    if (parts.position == 0) {
      parts.obeyCommands();
      parts.probe = {};
      parts.player.renderBlock(parts.in, parts.out, parts.probe);
    }
    if (copiesInput && parts.inputIsLate) parts.takeInput(input, done, frames);
    parts.giveOutput(parts.out, output, done, frames);
    if (!probe.empty()) parts.giveOutput(parts.probe, probe, done, frames);
    parts.position = (parts.position + frames) % blockFrames;
    done += frames;
  }
  parts.lastBufferFrame = std::exchange(parts.framesHandedOver, parts.framesHandedOver + total);
  parts.inputWasSilent = input.empty() && (parts.inputWasSilent || total >= blockFrames);
  parts.status.store(parts.player.status());
}

}  // namespace ringdown

#include "engine/show/patch_player.hpp"

#include <algorithm>
#include <limits>
#include <optional>
#include <utility>

namespace ringdown {
namespace {

constexpr double quickFadeSeconds = 0.005;
/// A patch that has been switched away from and would never stop by itself is faded: at once if it is only a drone,
/// and gently if it may hold the tail of its notes.
constexpr double droneFadeSeconds = 0.1;
constexpr double tailFadeSeconds = 2;
constexpr double longestTailSeconds = 60;
/// A drone can have rests, so it must be silent for longer before it counts as over.
constexpr double droneRestSeconds = 5;
constexpr float stillLevel = 1e-7F;
/// Well above silence, since a node is often far louder than its share of the output.
constexpr float ringingLevel = 1e-3F;
/// After this much silence, what still rings is taken to be out of hearing, as behind a knob at 0.
constexpr double longestGapSeconds = 2;
constexpr std::int64_t forEver = std::numeric_limits<std::int64_t>::max() / 2;

void silence(Signal& signal) {
  std::fill_n(signal.data, maxLanes, 0.0F);
  signal.moving = false;
  signal.residual = 0;
}

using HeldKeys = std::array<std::uint32_t, heldKeyWords>;

HeldKeys heldKeysIn(std::vector<VoicePool>& pools) {
  HeldKeys words{};
  for (VoicePool& pool : pools) {
    for (const Voice& voice : pool.voices()) {
      if (!voice.keyDown && (!voice.caughtBySostenuto || voice.restruck)) continue;
      words[voice.soundingKey / keysPerWord] |= 1U << voice.soundingKey % keysPerWord;
    }
  }
  return words;
}

}  // namespace

PatchPlayer::PatchPlayer(PatchInstance& instance, Limiting limiting)
    : instance_(&instance), limiting_(limiting), outputGain_(instance.drones ? 0 : 1), quietFrames_(forEver) {}

void PatchPlayer::setRole(Role role) noexcept {
  if (role == role_) return;
  if (role == Role::current) {
    // Knobs that moved while it slept are there at once.
    if (!isRunning()) {
      for (const NodeId smoother : instance_->smoothers) instance_->reset(smoother);
      hasSettled_ = false;
    }
    outputGain_.rise(framesIn(quickFadeSeconds));
    quietFrames_ = 0;
    isAsleep_.store(false, std::memory_order_relaxed);
  }
  role_ = role;
  leftFrames_ = 0;
}

const PatchInstance& PatchPlayer::newest() const noexcept {
  const PatchInstance* last = instance_;
  while (const PatchInstance* next = last->successor.load(std::memory_order_acquire)) last = next;
  return *last;
}

void PatchPlayer::handOver(PatchInstance& next) noexcept {
  next.adopt(*instance_);
  instance_->retired.store(true, std::memory_order_release);
  instance_ = &next;
  hasSettled_ = false;
  stillFrames_ = 0;
}

void PatchPlayer::takeEdits() noexcept {
  while (!isBlending()) {
    PatchInstance* blending = instance_->successor.load(std::memory_order_acquire);
    if (blending == nullptr) return;
    const bool heard = isRunning();
    handOver(*blending);
    blendRamp_ = Ramp(0);
    blendRamp_.rise(framesIn(blendSeconds));
    if (heard) return;
    handOver(*blending->successor.load(std::memory_order_relaxed));
    quietFrames_ = forEver;
    outputGain_ = Ramp(instance_->drones ? 0 : 1);
  }
}

void PatchPlayer::press(const NoteOn& note, const Channels& channels) noexcept {
  for (VoiceAllocator& allocator : instance_->allocators) allocator.press(note, channels);
  outputGain_.rise(framesIn(quickFadeSeconds));
}

void PatchPlayer::hush() noexcept {
  if (isSounding()) outputGain_.fall(framesIn(quickFadeSeconds));
}

bool PatchPlayer::keepsVoices() const noexcept {
  return std::any_of(instance_->pools.begin(), instance_->pools.end(), [](VoicePool& pool) {
    return !std::all_of(pool.voices().begin(), pool.voices().end(),
                        [](const Voice& voice) { return voice.isLeaving(); });
  });
}

int PatchPlayer::voiceCount() const noexcept {
  int count = 0;
  for (const VoicePool& pool : instance_->pools) count += pool.size();
  return count;
}

bool PatchPlayer::isSounding() const noexcept {
  const double seconds = (instance_->drones ? droneRestSeconds : silenceSeconds) + instance_->plan.tailSeconds;
  return playsNotes() || static_cast<double>(quietFrames_) < framesIn(seconds);
}

void PatchPlayer::supplySources(const Span& span, const Channels& channels, const StereoBlock& in) noexcept {
  if (instance_->readsInput) input_ = in;
  if (isBlending()) std::generate_n(blend_.begin(), span.frames, [this] { return blendRamp_.next(); });
  float* row = instance_->sourceRows.data<float>();
  std::optional<HeldKeys> held;
  for (const SourceSignal& source : instance_->plan.sources) {
    const auto hold = [&](double value) {
      const auto rounded = static_cast<float>(value);
      const auto residual = static_cast<float>(value - rounded);
      if (hasSettled_ && *row == rounded && source.signal->residual == residual) return;
      hasSettled_ = false;
      std::fill_n(row, maxLanes, rounded);
      *source.signal = {row, false, residual};
    };
    switch (source.source) {
      case Source::param: hold(instance_->recipe.knobs[source.index]->value()); break;
      case Source::controller: hold(channels.controller(source.index)); break;
      case Source::bend: hold(channels.bend()); break;
      case Source::pressure: hold(channels.pressure()); break;
      case Source::input: *source.signal = {input_[source.index].data(), true, 0}; break;
      case Source::voices: {
        StereoBlock& bus = source.index < busIndex(0, 0) ? voices_ : instance_->buses[layerOfBus(source.index)].sound;
        *source.signal = {bus[source.index % 2].data(), true, 0};
        break;
      }
      case Source::heldKeys:
        if (!held) held = heldKeysIn(instance_->pools);
        hold((*held)[source.index]);
        break;
      case Source::tempoBpm: hold(span.bpm); break;
      case Source::tempoBeat: hold(60 / span.bpm); break;
      case Source::tempoRunning: hold(span.position.isRunning ? 1 : 0); break;
      default: *source.signal = {blend_.data(), true, 0}; break;
    }
    row += maxLanes;
  }
}

/// Checks every node's output before anything reads it, so that a fault stays in the node where it began.
/// Returns the highest peak.
float PatchPlayer::runGuarded(OpList& list, std::size_t firstStage, std::size_t endStage, const Span& span) noexcept {
  static constexpr std::uint32_t ordinal = 0;
  static constexpr int slot = 0;
  float busy = 0;
  const Pass pass{
      instance_->state.data(), instance_->cache.data(), 0, span.frames, span.clock, 1, &ordinal, &slot, &busy,
      &span.position};
  float highest = 0;
  for (const OpList::Stage& stage : std::span(list.stages).subspan(firstStage, endStage - firstStage)) {
    list.run(stage, pass);
    if (stage.nodes.empty()) continue;
    float peak = 0;
    for (const Signal* output : stage.outputs) peak = std::max(peak, list.kernels->peak(*output, span.frames));
    highest = std::max(highest, peak);
    const bool atFault = peak > (stage.isLoop && alarmed_ ? suspectLevel : absurdLevel);
    const PatchInstance::Watch& watch = instance_->watches[stage.nodes[0]];
    const bool isLeftover = suspiciousFrames_ > 0 && peak > suspectLevel && watch.hearsRunaway &&
                            (stage.isLoop || instance_->plan.homes[stage.nodes[0]].size > 0);
    if (!atFault && !isLeftover) {
      ringing_ |= watch.ringsDown && peak > ringingLevel;
      continue;
    }
    if (atFault) instance_->faults.report(stage.nodes[0]);
    if (atFault && stage.isLoop && limiting_ == Limiting::on)
      suspiciousFrames_ = static_cast<std::int64_t>(framesIn(1));
    for (const NodeId node : stage.nodes) instance_->reset(node);
    for (Signal* output : stage.outputs) silence(*output);
  }
  return highest;
}

void PatchPlayer::runBeforeVoices(const Span& span) noexcept {
  OpList& list = instance_->plan.before;
  if (!hasSettled_) {
    list.controls.wake();
    runGuarded(list, 0, list.controls.stages, span);
    hasSettled_ = list.controls.keep(instance_->cache.data());
    // Nothing else uses these signals, so they stay as restored.
    if (hasSettled_) list.controls.restore(instance_->cache.data());
    for (VoicePool& pool : instance_->pools) pool.unsettle();
  }
  if (list.controls.stages < list.stages.size()) runGuarded(list, list.controls.stages, list.stages.size(), span);
}

/// A Stepper's notes cut the span into pieces, for this layer alone.
void PatchPlayer::runLayer(std::size_t layer, const Span& span, const Channels& channels, StereoBlock& sum) noexcept {
  VoiceAllocator& allocator = instance_->allocators[layer];
  const Plan& plan = instance_->plan;
  const bool mayRunAway = limiting_ == Limiting::on && plan.layers[layer].wide.hasLoop;
  const float limit = !mayRunAway ? absurdLevel : alarmed_ ? alarmLevel : alarmLevel * alarmLevel;
  const auto shiftShared = [&](int frames) {
    for (Signal* signal : plan.layers[layer].shared) signal->data += signal->moving ? frames : 0;
  };
  for (int first = 0, end = span.frames; first < span.frames; first = end) {
    if (allocator.needsStepper()) {
      const std::size_t firstReadout =
          allocator.layer().driver != Layer::Driver::keys ? allocator.layer().firstReadout : 0;
      end = instance_->steppers[layer].play({allocator, channels, std::span(plan.readouts).subspan(firstReadout), span,
                                             transpose_, role_ == Role::current},
                                            first);
    }
    if (allocator.gateIsPending()) allocator.updateGates(channels);
    if (first > 0) shiftShared(first);
    const auto run = [&](const Span& piece) {
      return instance_->pools[layer].run(piece, channels, limit, instance_->faults, sum, first);
    };
    const bool ranAway = end - first < span.frames ? run(span.slice(first, end)) : run(span);
    if (first > 0) shiftShared(-first);
    if (ranAway && mayRunAway) suspiciousFrames_ = static_cast<std::int64_t>(framesIn(1));
  }
}

void PatchPlayer::runVoices(const Span& span, const Channels& channels) noexcept {
  voices_ = {};
  for (std::size_t layer = 0; layer < instance_->pools.size(); ++layer) {
    PatchInstance::Bus& bus = instance_->buses[layer];
    if (bus.isRead) bus.sound = {};
    runLayer(layer, span, channels, bus.isRead ? bus.sound : voices_);
    if (bus.isRead) addTo(voices_, bus.sound, span.frames);
  }
}

void PatchPlayer::takeProbe(const Span& span) noexcept {
  const PatchInstance::Recipe& recipe = instance_->recipe;
  for (std::size_t side = 0; side < 2 && recipe.patch->probeReadout; ++side) {
    const std::size_t readout = *recipe.patch->probeReadout + side;
    if (recipe.graph[recipe.graph.readouts[readout]].layer != topLevel) continue;
    const Signal& signal = *instance_->plan.readouts[readout];
    for (int frame = 0; frame < span.frames; ++frame)
      (*span.probe)[side][frame] += signal.data[signal.moving ? frame : 0];
  }
}

bool PatchPlayer::playsNotes() const noexcept {
  const std::vector<VoiceAllocator>& allocators = instance_->allocators;
  return voiceCount() > 0 || std::any_of(allocators.begin(), allocators.end(),
                                         [](const VoiceAllocator& each) { return each.isArpeggiating(); });
}

void PatchPlayer::takeOutput(int frames, StereoBlock& block) noexcept {
  const Plan& plan = instance_->plan;
  float peak = 0;
  for (int side = 0; side < 2; ++side) {
    const Signal& signal = *plan.outputs[side];
    if (side == 0 || &signal != plan.outputs[0]) peak = std::max(peak, plan.after.kernels->peak(signal, frames));
    if (signal.moving) {
      std::copy_n(signal.data, blockFrames, block[side].begin());
    } else {
      block[side].fill(signal.data[0]);
    }
  }
  if (peak > absurdLevel) {
    instance_->faults.report(instance_->faults.output());
    block = {};
  }
  alarmed_ = limiting_ == Limiting::on && peak > alarmLevel;
  gapFrames_ = peak < silenceLevel ? gapFrames_ + frames : 0;
  const bool isGap = ringing_ && static_cast<double>(gapFrames_) < framesIn(longestGapSeconds);
  quietFrames_ = peak < silenceLevel && !isGap ? quietFrames_ + frames : 0;
}

void PatchPlayer::emptyTails() noexcept {
  const std::vector<Node>& nodes = instance_->recipe.graph.nodes;
  for (NodeId id = 0; id < static_cast<NodeId>(nodes.size()); ++id) {
    if (nodes[id].layer == topLevel && nodes[id].type->ending == NodeType::Ending::followsInput) instance_->reset(id);
  }
}

void PatchPlayer::windDown(int frames) noexcept {
  if (playsNotes()) {
    quietFrames_ = stillFrames_ = 0;
  } else if (outputGain_.isShut()) {
    emptyTails();
    if (role_ == Role::current) outputGain_.rise(framesIn(quickFadeSeconds));
    quietFrames_ = role_ == Role::current && instance_->drones ? 0 : forEver;
  } else if (role_ == Role::waiting && !outputGain_.isFalling()) {
    leftFrames_ += frames;
    if (instance_->drones || static_cast<double>(leftFrames_) > framesIn(longestTailSeconds)) {
      outputGain_.fall(framesIn(instance_->pools.empty() ? droneFadeSeconds : tailFadeSeconds));
    }
  }
}

void PatchPlayer::render(const Span& span, const Channels& channels, const StereoBlock& in, StereoBlock& out) noexcept {
  if (!isRunning()) {
    out = {};
    return isAsleep_.store(true, std::memory_order_release);
  }
  Plan& plan = instance_->plan;
  supplySources(span, channels, in);
  suspiciousFrames_ -= std::min<std::int64_t>(suspiciousFrames_, span.frames);
  ringing_ = false;
  runBeforeVoices(span);
  if (voiceCount() > 0) quietFrames_ = stillFrames_ = 0;

  // With nothing left to ring, the effects after the voices can rest.
  const bool rests = !instance_->drones && !instance_->readsInput && !isBlending() && !isSounding() &&
                     !instance_->recipe.patch->probeReadout &&
                     static_cast<double>(stillFrames_) > framesIn(silenceSeconds + plan.tailSeconds);
  if (rests) {
    out = {};
  } else {
    runVoices(span, channels);
    stillFrames_ =
        runGuarded(plan.after, 0, plan.after.stages.size(), span) < stillLevel ? stillFrames_ + span.frames : 0;
    takeOutput(span.frames, out);
    takeProbe(span);
  }
  outputGain_.apply(out[0].data(), out[1].data(), span.frames);
  windDown(span.frames);
  if (isBlending() && blendRamp_.isOpen()) handOver(*instance_->successor.load(std::memory_order_relaxed));
  isAsleep_.store(!isRunning(), std::memory_order_release);
}

}  // namespace ringdown

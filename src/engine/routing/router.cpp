#include "engine/routing/router.hpp"

#include <algorithm>
#include <cmath>

namespace ringdown {
namespace {

/// How long after a program change its volume, pan and the like may still be arriving.
constexpr double programBurstSeconds = 0.05;
/// A fader that moves slowly sends only its low bits for a while.
constexpr double fineMemorySeconds = 1;

/// From 1 to 127, with a fraction.
float curvedVelocity(const Keyboard* keyboard, int velocity, int fine) {
  const auto curve = [&](int at) {
    return static_cast<float>(keyboard != nullptr && keyboard->velocities ? (*keyboard->velocities)[at] : at);
  };
  return std::lerp(curve(velocity), curve(std::min(velocity + 1, 127)), static_cast<float>(fine) / 128);
}

}  // namespace

Router::Router(Mixer& mixer, Transport& transport, MidiState& state, InputNames& inputs, ChannelSet heard)
    : mixer_(mixer),
      transport_(transport),
      state_(state),
      hearing_(mixer, state, inputs, heard),
      controls_(mixer.show().show->sampleRate) {
  hearing_.hearOnly(~onlyInput(fileInput));
  refresh();
}

float Router::gain() const noexcept {
  const double position = controls_.volume().value() * fileVolume_;
  return static_cast<float>(position * position);
}

std::uint64_t Router::framesIn(double seconds) const noexcept {
  return static_cast<std::uint64_t>(seconds * mixer_.show().show->sampleRate);
}

void Router::followWheels(std::optional<int> only) noexcept {
  const Mover mover = file_ == File::absent ? Mover::player : Mover::file;
  hearing_.followWheels(mover, only);
}

void Router::refresh() noexcept {
  transport_.setTempo(TempoSetter::song, mixer_.song().tempoBpm);
  hearing_.refresh();
  followWheels();
  hearing_.updateGates();
}

void Router::select(std::size_t song) noexcept {
  if (!mixer_.select(song)) return;
  // A song with a tempo of its own is a new piece. Between others, the beat goes on.
  if (mixer_.show().show->songs[song].tempoBpm) {
    transport_.setTempo(TempoSetter::player, {});
    transport_.restart();
  }
  refresh();
}

void Router::adoptShow(ShowInstance& edited) noexcept {
  mixer_.adopt(edited);
  if (edited.rigChanged) {
    // What has become a control will send the parts nothing more, so its last value must not stay with them.
    for (const RigControl& control : rig().controls) {
      if (control.sender == RigControl::Sender::controller)
        state_.forgetController(hearing_.inputsAt(control.keyboard), control.number);
    }
  }
  refresh();
}

void Router::panic() noexcept {
  state_.release(everyInput, MidiState::Letting::everything);
  mixer_.forEachAllocator([](VoiceAllocator& allocator, const Channels& /*channels*/) { allocator.fadeAll(); });
  mixer_.hush([](const PartPlayer& /*part*/) { return true; });
  if (file_ == File::ended) dismissFile();
  followWheels();
}

void Router::beginFile() noexcept {
  if (file_ != File::absent) dismissFile();
  state_.forget(fileInput);
  decoders_[fileInput] = {};
  file_ = File::playing;
  transport_.restart();
  hearing_.hearOnly(everyInput);
  hearing_.refresh();
}

void Router::endFile() noexcept {
  release(fileInput, MidiState::Letting::pedals);
  file_ = File::ended;
}

void Router::dismissFile() noexcept {
  file_ = File::absent;
  hearing_.hearOnly(~onlyInput(fileInput));
  transport_.setTempo(TempoSetter::file, {});
  fileVolume_ = 1;
  controls_.volume().giveBack();
  for (const SongInstance& song : mixer_.show().songs) {
    for (const KnobRoute& route : song.knobs) route.knob->giveBack();
  }
  refresh();
}

void Router::adoptControls(const Router& old) noexcept {
  state_.release(everyInput, MidiState::Letting::everything);
  controls_.volume().set(old.controls_.volume().value());
  decoders_ = old.decoders_;
  for (InputDecoder& decoder : decoders_) decoder.restartClock();
  lastValues_ = old.lastValues_;
  refresh();
}

void Router::release(int input, MidiState::Letting what) noexcept {
  state_.release(onlyInput(input), what);
  controls_.release(input);
  mixer_.forEachAllocator(
      [&](VoiceAllocator& allocator, const Channels& channels) { allocator.liftInput(input, channels); });
  for (const int pedal : cc::heldPedals) followWheels(pedal);
}

void Router::handle(MidiMessage message, int input, std::uint64_t frame) noexcept {
  frame_ = frame;
  hearing_.followPorts();
  if (!message.hasChannel()) return handleSystem(message, input);
  if (file_ == File::ended && input != fileInput) dismissFile();
  message.data1 &= 0x7F;
  message.data2 &= 0x7F;
  const KeyId id{input, message.channel(), message.data1};
  // A note-off always gets through: what is heard may have changed since its note began.
  if (message.endsNote()) {
    const int velocity = message.kind() == MidiMessage::Kind::noteOff ? message.data2 : 64;
    return mixer_.forEachAllocator(
        [&](VoiceAllocator& allocator, const Channels& channels) { allocator.lift(id, velocity, channels); });
  }
  const std::optional<Sender> sender = hearing_.senderOf(input, id.channel);
  if (!sender) {
    // So does the lifting of a pedal.
    if (message.kind() != MidiMessage::Kind::controller || !cc::isHeldPedal(message.data1)) return;
    state_.control(input, id.channel, message.data1, 0, Mpe::ifConfigured);
    return hearing_.updateGates();
  }
  switch (message.kind()) {
    case MidiMessage::Kind::noteOn: return press(message, *sender);
    case MidiMessage::Kind::program: return changeProgram(message.data1, *sender);
    case MidiMessage::Kind::controller: return control(message, *sender);
    case MidiMessage::Kind::keyPressure:
      return mixer_.forEachAllocator([&](VoiceAllocator& allocator, const Channels& /*channels*/) {
        allocator.setKeyPressure(id, message.data2 / 127.0F);
      });
    default: state_.apply(input, message); return hearing_.updateGates();
  }
}

void Router::handleSystem(MidiMessage message, int input) noexcept {
  if (message.kind() == MidiMessage::Kind::release) {
    transport_.handle(message, input, frame_);
    return release(input, MidiState::Letting::everything);
  }
  if (hearing_.ignores(input)) return;
  switch (message.kind()) {
    case MidiMessage::Kind::masterVolume: {
      // A file must not undo the player's own fader.
      const double position = message.value / 16383.0;
      if (input != fileInput) return controls_.volume().set(position);
      fileVolume_ = position;
      return;
    }
    case MidiMessage::Kind::modeReset:
      state_.reset(input);
      decoders_[input] = {};
      if (input == fileInput) fileVolume_ = 1;
      release(input, MidiState::Letting::everything);
      return followWheels();
    case MidiMessage::Kind::keyTuning:
    case MidiMessage::Kind::octaveTuning:
      state_.apply(input, message);
      return mixer_.forEachAllocator(
          [](VoiceAllocator& allocator, const Channels& /*channels*/) { allocator.touch(); });
    case MidiMessage::Kind::tempo: return transport_.setTempo(TempoSetter::file, 60e6 / std::max(message.value, 1U));
    default: return transport_.handle(message, input, frame_);
  }
}

void Router::press(MidiMessage message, const Sender& sender) noexcept {
  const InputDecoder::NotePrefix prefix = decoders_[sender.input].takePrefix(sender.channel);
  if (isForLearner(message, sender)) return;
  for (const RigControl& control : rig().controls) {
    if (RigControls::matches(control, sender, RigControl::Sender::key, message.data1))
      return trigger(control.target.kind);
  }
  hearing_.notePlayed(sender.input);
  const auto isFree = [&](int number) { return !hearing_.isInUse(number); };
  const Keyboard* keyboard = sender.keyboard ? &rig().keyboards[*sender.keyboard] : nullptr;
  const NoteOn note{
      .id = {sender.input, sender.channel, message.data1},
      .key = message.data1,
      .velocity = curvedVelocity(keyboard, message.data2, isFree(cc::fineVelocity) ? prefix.fineVelocity : 0),
      .ordinal = notesPlayed_++,
      .glideFromKey = isFree(cc::portamentoKey) ? prefix.glideFromKey : std::nullopt};
  for (PartPlayer* player : mixer_.song().parts) {
    if (!player->part.keyboard || player->part.keyboard == sender.keyboard) player->press(note);
  }
}

void Router::changeProgram(int program, const Sender& sender) noexcept {
  learner_.passOverUntil(frame_ + framesIn(programBurstSeconds));
  if (sender.keyboard && !rig().keyboards[*sender.keyboard].changesSongs) return;
  // Keyboards send the banks of their own sounds, which a show that fits in one has no use for.
  const int bank = mixer_.show().songs.size() > 128 ? decoders_[sender.input].bank(sender.channel) : 0;
  select(static_cast<std::size_t>(bank) * 128 + static_cast<std::size_t>(program));
}

bool Router::isForLearner(MidiMessage message, const Sender& sender) noexcept {
  if (sender.input == fileInput) return false;
  if (!message.startsNote()) {
    const std::uint64_t lately = frame_ - std::min(frame_, framesIn(fineMemorySeconds));
    if (decoders_[sender.input].coarseValueFor(sender.channel, message.data1, lately)) return false;
    if (hearing_.isMpeMember(sender.channel)) return false;
    if (message.data1 == cc::bank || message.data1 == cc::bankFine)
      learner_.passOverUntil(frame_ + framesIn(programBurstSeconds));
  }
  return learner_.takes(message, sender.input, frame_);
}

void Router::control(MidiMessage message, const Sender& sender) noexcept {
  int number = message.data1;
  const bool inverted = sender.keyboard && rig().keyboards[*sender.keyboard].inverted[number];
  const int sent = inverted ? 127 - message.data2 : message.data2;
  const bool isBeingLearned = isForLearner(message, sender);
  InputDecoder& decoder = decoders_[sender.input];
  decoder.hear(sender.channel, number, sent, frame_);

  ControllerMove move{.value = sent << 7, .mover = moverOf(sender.input)};
  const std::optional<int> coarse =
      hearing_.isInUse(number) ? std::nullopt : decoder.coarseValueFor(sender.channel, number);
  if (coarse) {
    number -= cc::fineOffset;
    move.value = *coarse << 7 | sent;
  }
  move.previous = std::exchange(lastValues_[sender.channel][number], move.value);
  if (isBeingLearned || learner_.holds(number) || workRigControls(number, move, coarse.has_value(), sender)) return;
  // A learned wheel is still noted, for the next song. This one's parts do not hear it.
  if (!turnLearnedKnobs(number, move, sender) || cc::isWheel(number)) playController(number, move, sender);
}

bool Router::workRigControls(int number, const ControllerMove& move, bool isFinePart, const Sender& sender) noexcept {
  bool isControl = false;
  for (const RigControl& control : rig().controls) {
    if (!RigControls::matches(control, sender, RigControl::Sender::controller, number)) continue;
    isControl = true;
    if (isFinePart && (control.target.isSwitch() || control.encoder != RigControl::Encoder::none)) continue;
    if (!control.target.isSwitch()) {
      controls_.turn(control, move, mixer_.song());
    } else if (controls_.isPress(sender, number, move.value, frame_)) {
      trigger(control.target.kind);
    }
  }
  return isControl;
}

void Router::trigger(ControlTarget::Kind kind) noexcept {
  if (kind == ControlTarget::Kind::next) select(mixer_.songIndex() + 1);
  if (kind == ControlTarget::Kind::previous && mixer_.songIndex() > 0) select(mixer_.songIndex() - 1);
  if (kind == ControlTarget::Kind::tap) transport_.tap(frame_);
  if (kind == ControlTarget::Kind::panic) panic();
}

bool Router::turnLearnedKnobs(int number, const ControllerMove& move, const Sender& sender) noexcept {
  if (!hearing_.isLearned(number) || hearing_.isMpeMember(sender.channel)) return false;
  for (const KnobRoute& route : mixer_.song().knobs) {
    if (route.knob->learned() == number) route.knob->pickUp(*route.param, move);
  }
  return true;
}

void Router::playController(int number, const ControllerMove& move, const Sender& sender) noexcept {
  if (number == cc::sostenuto && move.value >= cc::centre) {
    mixer_.forEachAllocator([&](VoiceAllocator& allocator, const Channels& channels) {
      allocator.catchKeys(sender.input, sender.channel, channels);
    });
  }
  state_.control(sender.input, sender.channel, number, move.value, hearing_.songMpe());
  for (const KnobRoute& route : mixer_.song().knobs) {
    const Param& param = *route.param;
    if (param.controller != number || hearing_.isLearned(number) || route.knob->learned() >= 0 ||
        !Hearing::movesKnobsOf(*route.part, sender))
      continue;
    if (param.picksUp) route.knob->pickUp(param, move);
    if (!param.picksUp && !cc::isWheel(number)) route.knob->follow(param, move);
  }
  if (cc::isWheel(number)) followWheels(number);
  if (number == cc::resetControllers) followWheels();
  if (number >= cc::allSoundOff) {
    mixer_.forEachAllocator([&](VoiceAllocator& allocator, const Channels& channels) {
      allocator.changeMode(sender.input, sender.channel, number, channels);
    });
  }
  hearing_.updateGates();
  if (number == cc::allSoundOff)
    mixer_.hush([&](const PartPlayer& part) { return (part.channels.inputs & onlyInput(sender.input)) != 0; });
}

}  // namespace ringdown

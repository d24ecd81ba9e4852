#include "engine/routing/hearing.hpp"

#include <algorithm>
#include <cmath>

namespace ringdown {

Mpe Hearing::songMpe() const noexcept {
  const std::vector<PartPlayer*>& parts = mixer_.song().parts;
  const bool assumed =
      std::any_of(parts.begin(), parts.end(), [](const PartPlayer* part) { return part->mpe() == Mpe::assumed; });
  return assumed ? Mpe::assumed : Mpe::ifConfigured;
}

std::optional<Sender> Hearing::senderOf(int input, int channel) const noexcept {
  // An MPE member channel goes with its master.
  ChannelSet channels = ChannelSet().set(channel);
  if (const int master = Channels(state_).masterOf(channel, songMpe()); master >= 0) channels.set(master);
  if ((channels & heard_).none()) return {};
  const Rig::KeyboardSet atPort = keyboardsAt(input);
  const std::optional<std::size_t> keyboard = rig().keyboardOn(atPort, channels);
  if (keyboard ? rig().keyboards[*keyboard].ignored : atPort.any()) return {};
  return Sender{input, channel, keyboard};
}

bool Hearing::movesKnobsOf(const PartPlayer& part, const Sender& sender) noexcept {
  return (part.channels.inputs & onlyInput(sender.input)) != 0 && part.channels.heard[sender.channel] &&
         part.channels.masterOf(sender.channel, part.mpe()) < 0;
}

InputSet Hearing::inputsAt(std::optional<std::size_t> keyboard) const noexcept {
  if (!keyboard) return everyInput;
  InputSet found = 0;
  for (int input = 0; input < MidiState::inputCount; ++input) {
    if (keyboardsAt(input)[*keyboard]) found |= onlyInput(input);
  }
  return found;
}

void Hearing::refresh() noexcept {
  const ShowInstance& show = mixer_.show();
  keyboardsVersion_ = show.keyboards->version();
  learned_.reset();
  for (const KnobRoute& route : mixer_.song().knobs) {
    if (const int number = route.knob->learned(); number >= 0) learned_[number] = true;
  }
  // A source that plays no notes, such as a pedal unit, serves every keyboard.
  InputSet shared = ~inputs_.played();
  for (std::size_t keyboard = 0; keyboard < rig().keyboards.size(); ++keyboard) {
    if (show.assignedKeyboards[keyboard]) shared &= ~inputsAt(keyboard);
  }
  mixer_.forEachPart([&](PartPlayer& player) {
    const Part& part = player.part;
    Channels& channels = player.channels;
    // The keyboard of a part that an edit took out belongs to the old rig.
    if (!player.isLeaving) {
      channels.inputs = inputsAt(part.keyboard) | shared;
      channels.heard = part.channels & (part.keyboard ? rig().keyboards[*part.keyboard].channels : everyChannel);
    }
    channels.inputs &= present_;
    channels.detuneSemitones = 12 * std::log2(rig().a4Hz / 440);
    // A song that was left goes on hiding what it had learned, or its tails would jump.
    if (player.isCurrent()) channels.hiddenControllers = learned_;
    if (!part.hearsPedal) channels.hiddenControllers[cc::sustain] = channels.hiddenControllers[cc::sostenuto] = true;
  });
}

void Hearing::followPorts() noexcept {
  if (keyboardsVersion_ != mixer_.show().keyboards->version()) refresh();
}

void Hearing::notePlayed(int input) noexcept {
  if ((inputs_.played() & onlyInput(input)) != 0) return;
  inputs_.notePlayed(input);
  refresh();
  updateGates();
}

void Hearing::followWheels(Mover mover, std::optional<int> only) noexcept {
  mixer_.forEachPart([&](PartPlayer& part) {
    for (const PartPlayer::Link& link : part.links) {
      for (const auto& [param, knob] : link.player().newest().wheelKnobs) {
        if (knob->learned() >= 0 || param->controller != only.value_or(param->controller)) continue;
        const std::optional<int> value = part.channels.sharedController(param->controller, part.mpe());
        if (value) knob->follow(*param, {.value = *value, .mover = mover});
      }
    }
  });
}

void Hearing::updateGates() noexcept {
  mixer_.forEachAllocator([](VoiceAllocator& allocator, const Channels& channels) { allocator.updateGates(channels); });
}

}  // namespace ringdown

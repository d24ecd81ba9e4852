#include "session/keyboards.hpp"

#include <utility>

namespace ringdown {
namespace {

std::optional<std::size_t> withOwnPort(const Rig& rig, std::optional<std::size_t> keyboard) {
  return keyboard && !rig.keyboards[*keyboard].port.empty() ? keyboard : std::nullopt;
}

}  // namespace

void Keyboards::follow(std::shared_ptr<const Show> show) {
  const std::lock_guard lock(mutex_);
  std::swap(show_, show);
}

std::optional<int> Keyboards::open(const std::string& portName) {
  const std::optional<int> input = inputs_.open();
  if (input) names_->name(*input, portName);
  return input;
}

std::optional<int> Keyboards::openDevice(const std::string& portName) {
  const std::lock_guard lock(mutex_);
  const std::optional<int> input = open(portName);
  if (!input) return {};
  devices_.insert(*input);
  if (const auto returned = gone_.find(portName); returned != gone_.end()) gone_.erase(returned);
  return input;
}

void Keyboards::closeDevice(int input) {
  const std::lock_guard lock(mutex_);
  const std::string name = names_->nameOf(input);
  if (!name.empty() && (names_->played() & onlyInput(input)) != 0) gone_.insert(name);
  devices_.erase(input);
  inputs_.close(input);
}

PortChoice Keyboards::choiceFor(const std::string& portName) const {
  const std::lock_guard lock(mutex_);
  const Rig& rig = show_->rig;
  const Rig::KeyboardSet matches = rig.keyboardsAt(portName);
  if (rig.ignores(matches)) return PortChoice::ignored;
  return withOwnPort(rig, rig.keyboardOn(matches, everyChannel)) ? PortChoice::named : PortChoice::usual;
}

std::optional<std::size_t> Keyboards::namedKeyboard(const Rig& rig, int input, int channel) const {
  return withOwnPort(rig, rig.keyboardOn(rig.keyboardsAt(names_->nameOf(input)), ChannelSet().set(channel)));
}

std::vector<std::string> Keyboards::lost() const {
  const std::lock_guard lock(mutex_);
  const Rig& rig = show_->rig;
  Rig::KeyboardSet missing;
  for (const Song& song : show_->songs) {
    for (const Part& part : song.parts) {
      if (part.keyboard) missing.set(*part.keyboard);
    }
  }
  for (const RigControl& control : rig.controls) {
    if (control.keyboard) missing.set(*control.keyboard);
  }
  Rig::KeyboardSet named;
  for (std::size_t index = 0; index < rig.keyboards.size(); ++index) named[index] = !rig.keyboards[index].port.empty();

  std::vector<std::string> names;
  for (const std::string& port : gone_) {
    const Rig::KeyboardSet matches = rig.keyboardsAt(port) & named;
    missing |= matches;
    if (matches.none()) names.push_back(port);
  }
  for (const int input : devices_) missing &= ~rig.keyboardsAt(names_->nameOf(input));
  for (std::size_t index = 0; index < rig.keyboards.size(); ++index) {
    if (missing[index] && named[index] && !rig.keyboards[index].ignored) names.push_back(rig.keyboards[index].name);
  }
  return names;
}

std::optional<int> Keyboards::openVirtual() {
  const std::lock_guard lock(mutex_);
  // The other half is kept for devices, which must not be shut out by browsers.
  if (virtuals_.size() >= MidiState::inputCount / 2) return {};
  const std::optional<int> input = open("");
  if (input) virtuals_.insert(*input);
  return input;
}

void Keyboards::send(int input, MidiMessage message) {
  if (!message.hasChannel()) return;
  const int channel = heard_[message.channel()] ? message.channel() : lowestChannel(heard_);
  const std::lock_guard lock(mutex_);
  if (virtuals_.contains(input))
    inputs_[input].send(MidiMessage::make(message.kind(), channel, message.data1, message.data2));
}

void Keyboards::closeVirtual(int input) {
  const std::lock_guard lock(mutex_);
  if (virtuals_.erase(input) > 0) inputs_.close(input);
}

void Keyboards::releaseVirtual() {
  const std::lock_guard lock(mutex_);
  for (const int input : virtuals_) inputs_[input].send(MidiMessage::system(MidiMessage::Kind::release));
}

}  // namespace ringdown

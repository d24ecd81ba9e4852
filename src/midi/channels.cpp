#include "midi/channels.hpp"

#include <algorithm>

namespace ringdown {
namespace {

enum Rpn { bendRangeRpn = 0, fineTuningRpn = 1, coarseTuningRpn = 2, mpeZoneRpn = 6 };

constexpr int fourteenBitCentre = 0x2000;

}  // namespace

Channels::Channels() {
  for (int channel = 0; channel < 16; ++channel) {
    for (Controls* controls : {static_cast<Controls*>(&channels_[channel]), &latest_}) {
      for (int number = 0; number < 128; ++number) controls->controllers[number].value = cc::startingValue(number);
    }
  }
}

void Channels::apply(MidiMessage message, int port, Mpe mpe) noexcept {
  Channel& channel = channels_[message.channel()];
  switch (message.kind()) {
    case MidiMessage::Kind::controller: control(message.channel(), message.data1, message.data2, port, mpe); break;
    case MidiMessage::Kind::channelPressure:
      latest_.pressure = channel.pressure = {message.data1 / 127.0F, port};
      break;
    case MidiMessage::Kind::bend:
      latest_.bend = channel.bend = {
          static_cast<float>(message.data2 * 128 + message.data1 - fourteenBitCentre) / fourteenBitCentre, port};
      break;
    default: break;
  }
}

void Channels::setController(int channel, int number, float value, int port) noexcept {
  latest_.controllers[number] = channels_[channel].controllers[number] = {value, port, ++clock_};
}

void Channels::control(int channel, int number, int value, int port, Mpe mpe) noexcept {
  setController(channel, number, value / 127.0F, port);
  int& parameter = channels_[channel].parameter;
  switch (number) {
    case cc::rpn: parameter = value << 7 | (parameter & 0x7F); break;
    case cc::rpnFine: parameter = (parameter & 0x3F80) | value; break;
    case cc::nrpn:
    case cc::nrpnFine: parameter = Channel::noParameter; break;
    case cc::dataEntry:
    case cc::dataEntryFine:
    case cc::increment:
    case cc::decrement: enterData(channel, number, value); break;
    case cc::resetControllers:
      for (int other = 0; other < 16; ++other) {
        if (reaches(channel, other, mpe)) resetControllers(other, port);
      }
      break;
    default: break;
  }
}

void Channels::resetControllers(int channel, int port) noexcept {
  for (const int number : cc::resettable) setController(channel, number, cc::startingValue(number), port);
  latest_.bend = latest_.pressure = channels_[channel].bend = channels_[channel].pressure = {};
  channels_[channel].parameter = Channel::noParameter;
}

void Channels::enterData(int index, int number, int value) noexcept {
  Channel& channel = channels_[index];
  const auto entered = [&](int old, int step) {
    if (number == cc::dataEntry) return value << 7;
    if (number == cc::dataEntryFine) return (old & 0x3F80) | value;
    return std::clamp(old + (number == cc::increment ? step : -step), 0, 0x3FFF);
  };
  switch (channel.parameter) {
    case bendRangeRpn: {
      const int old = channel.bendRange.value_or(2 << 7);
      const bool steps = number == cc::increment || number == cc::decrement;
      const int cents = std::clamp((old >> 7) * 100 + (old & 0x7F) + (number == cc::increment ? 1 : -1), 0, 12799);
      const int range = steps ? cents / 100 << 7 | cents % 100 : entered(old, 0);
      const int master = masterOf(index, Mpe::ifConfigured);
      for (int other = 0; other < 16; ++other) {
        if (other == index || (master >= 0 && masterOf(other, Mpe::ifConfigured) == master))
          channels_[other].bendRange = range;
      }
      if (index != 0) memberBendRange_ = range;
      break;
    }
    case fineTuningRpn: channel.fineTuning = entered(channel.fineTuning, 1); break;
    case coarseTuningRpn: channel.coarseTuning = entered(channel.coarseTuning, 128); break;
    case mpeZoneRpn:
      if (number == cc::dataEntry && (index == 0 || index == 15)) configureZone(index, std::min(value, 15));
      break;
    default: break;
  }
}

void Channels::configureZone(int master, int members) noexcept {
  const int zone = master == 0 ? 0 : 1;
  zonesConfigured_ = true;
  zoneMembers_[zone] = members;
  if (members > 0) zoneMembers_[1 - zone] = std::clamp(14 - members, 0, zoneMembers_[1 - zone]);
  for (int channel = 0; channel < 16; ++channel) {
    if (reaches(master, channel, Mpe::ifConfigured)) channels_[channel].bendRange.reset();
  }
}

void Channels::release(std::optional<int> port, Letting what) noexcept {
  const auto letGo = [&](Controls& controls) {
    for (Setting* setting : {&controls.controllers[cc::sustain], &controls.controllers[cc::sostenuto],
                             &controls.controllers[cc::soft], &controls.bend, &controls.pressure}) {
      if (what == Letting::pedals && setting == &controls.bend) break;
      if (!port || setting->port == port) *setting = {};
    }
  };
  std::for_each(channels_.begin(), channels_.end(), letGo);
  letGo(latest_);
}

int Channels::masterOf(int channel, Mpe mpe) const noexcept {
  if (!zonesConfigured_) return mpe == Mpe::assumed && channel != 0 ? 0 : -1;
  if (channel >= 1 && channel <= zoneMembers_[0]) return 0;
  return channel <= 14 && channel >= 15 - zoneMembers_[1] ? 15 : -1;
}

bool Channels::pedalIsDown(int channel, int pedal, Mpe mpe) const noexcept {
  const int master = masterOf(channel, mpe);
  const auto isDown = [&](int index) { return channels_[index].controllers[pedal].value > 0.5F; };
  return isDown(channel) || (master >= 0 && isDown(master));
}

float Channels::controller(int channel, int number, Mpe mpe) const noexcept {
  const Setting& own = channels_[channel].controllers[number];
  const int master = masterOf(channel, mpe);
  if (master < 0) return own.value;
  const Setting& shared = channels_[master].controllers[number];
  return shared.stamp > own.stamp ? shared.value : own.value;
}

double Channels::semitones(int index, double defaultRange, Mpe mpe) const noexcept {
  const Channel& channel = channels_[index];
  const bool inAssumedZone = !zonesConfigured_ && masterOf(index, mpe) >= 0;
  const std::optional<int> sent = inAssumedZone ? memberBendRange_ : channel.bendRange;
  const int wholeSemitones = sent.value_or(0) >> 7;
  const double range = sent ? wholeSemitones + (*sent & 0x7F) / 100.0 : defaultRange;
  const int coarse = (channel.coarseTuning >> 7) - 64;
  return channel.bend.value * range + coarse +
         static_cast<double>(channel.fineTuning - fourteenBitCentre) / fourteenBitCentre;
}

}  // namespace ringdown

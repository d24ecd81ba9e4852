#include "midi/channels.hpp"

#include <algorithm>
#include <bit>
#include <cstdlib>

namespace ringdown {
namespace {

float controllerLevel(int number, std::optional<int> sent) {
  if (!sent) return cc::startingValue(number);
  return static_cast<float>(number == cc::pan ? cc::centredPosition(*sent) : cc::position(*sent));
}

double fromCentre(std::optional<int> sent) {
  return static_cast<double>(sent.value_or(cc::centre) - cc::centre) / cc::centre;
}

}  // namespace

std::optional<int> Channels::latest(InputSet from, Rows rows, int column) const noexcept {
  MidiState::Cell last = 0;
  for (from &= state_->written_; from != 0; from &= from - 1) {
    for (Rows left = rows; left != 0; left &= left - 1)
      last = std::max(last, state_->cell(std::countr_zero(from), std::countr_zero(left), column));
  }
  return last != 0 ? std::optional(MidiState::valueOf(last)) : std::nullopt;
}

std::optional<int> Channels::furthest(Rows rows, int column, int rest) const noexcept {
  std::optional<int> found;
  for (InputSet from = inputs & state_->written_; from != 0; from &= from - 1) {
    const std::optional<int> own = latest(onlyInput(std::countr_zero(from)), rows, column);
    if (own && (!found || std::abs(*own - rest) > std::abs(*found - rest))) found = own;
  }
  return found;
}

int Channels::masterOf(int channel, Mpe mpe) const noexcept {
  const std::optional<int> zones = common(MidiState::zones);
  if (!zones) return mpe == Mpe::assumed && channel != 0 ? 0 : -1;
  if (channel >= 1 && channel <= (*zones & 15)) return 0;
  return channel <= 14 && channel >= 15 - (*zones >> 4) ? 15 : -1;
}

bool Channels::reaches(ChannelSet from, int channel, Mpe mpe) const noexcept {
  if (from[channel]) return true;
  const int master = masterOf(channel, mpe);
  return master >= 0 && from[master];
}

std::optional<int> Channels::controllerOn(ChannelSet channels, int number) const noexcept {
  if (hiddenControllers[number]) return {};
  return cc::isHeldPedal(number) ? furthest(channels.to_ulong(), number, 0)
                                 : latest(inputs, channels.to_ulong(), number);
}

bool Channels::pedalIsDown(int channel, int pedal, Mpe mpe) const noexcept {
  const int master = masterOf(channel, mpe);
  const auto isDown = [&](int on) { return controllerOn(1U << on, pedal).value_or(0) >= cc::centre; };
  return isDown(channel) || (master >= 0 && isDown(master));
}

std::optional<int> Channels::sentController(int channel, int number, Mpe mpe) const noexcept {
  const int master = masterOf(channel, mpe);
  return controllerOn(1U << channel | (master >= 0 ? 1U << master : 0), number);
}

std::optional<int> Channels::sharedController(int number, Mpe mpe) const noexcept {
  ChannelSet shared = heard;
  for (int channel = 0; channel < 16; ++channel) {
    if (masterOf(channel, mpe) >= 0) shared[channel] = false;
  }
  return controllerOn(shared, number);
}

float Channels::controller(int channel, int number, Mpe mpe) const noexcept {
  return controllerLevel(number, sentController(channel, number, mpe));
}

float Channels::controller(int number) const noexcept { return controllerLevel(number, controllerOn(heard, number)); }

float Channels::bendOn(ChannelSet channels) const noexcept {
  return static_cast<float>(fromCentre(furthest(channels.to_ulong(), MidiState::bend, cc::centre)));
}

float Channels::pressureOn(ChannelSet channels) const noexcept {
  return static_cast<float>(cc::position(furthest(channels.to_ulong(), MidiState::pressure, 0).value_or(0)));
}

double Channels::semitones(int channel, BendRange range, Mpe mpe) const noexcept {
  const Rows row = 1U << channel;
  const bool inAssumedZone = !common(MidiState::zones) && masterOf(channel, mpe) >= 0;
  const int sent = (inAssumedZone ? common(MidiState::memberBendRange) : latest(inputs, row, MidiState::bendRange))
                       .value_or(MidiState::none);
  if (sent != MidiState::none) range.down = range.up = static_cast<double>(sent >> 7) + (sent & 0x7F) / 100.0;
  const double wheel = bend(channel);
  const int coarse = (latest(inputs, row, MidiState::coarseTuning).value_or(cc::centre) >> 7) - 64;
  return wheel * (wheel < 0 ? range.down : range.up) + coarse + fromCentre(latest(inputs, row, MidiState::fineTuning));
}

std::optional<double> Channels::keyPitch(int key) const noexcept {
  const std::optional<int> sent = common(key);
  return sent ? std::optional(*sent / 16384.0 - 69) : std::nullopt;
}

double Channels::octaveOffset(int channel, int key) const noexcept {
  return fromCentre(latest(inputs, 1U << channel, MidiState::octave + key % 12));
}

}  // namespace ringdown

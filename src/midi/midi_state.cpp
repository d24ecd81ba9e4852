#include "midi/midi_state.hpp"

#include <algorithm>
#include <bit>

#include "midi/channels.hpp"

namespace ringdown {
namespace {

enum Rpn { bendRangeRpn = 0, fineTuningRpn = 1, coarseTuningRpn = 2, mpeZoneRpn = 6 };

}  // namespace

int MidiState::read(int input, int row, int column, int otherwise) const noexcept {
  const Cell found = cell(input, row, column);
  return found != 0 ? valueOf(found) : otherwise;
}

void MidiState::write(int input, int row, int column, int value) noexcept {
  written_ |= onlyInput(input);
  cell(input, row, column) = ++clock_ << valueBits | static_cast<Cell>(value);
}

void MidiState::returnTo(int input, int channel, int column, int value) noexcept {
  if (Cell& found = cell(input, channel, column); found != 0) found = Cell{1} << valueBits | static_cast<Cell>(value);
}

void MidiState::apply(int input, MidiMessage message) noexcept {
  const auto value = static_cast<int>(message.value);
  switch (message.kind()) {
    case MidiMessage::Kind::channelPressure: return write(input, message.channel(), pressure, message.data1 << 7);
    case MidiMessage::Kind::bend: return write(input, message.channel(), bend, message.data2 << 7 | message.data1);
    case MidiMessage::Kind::keyTuning: return write(input, commonRow, message.data1, value);
    case MidiMessage::Kind::octaveTuning:
      for (int channel = 0; channel < 16; ++channel) {
        if (ChannelSet(message.channels)[channel]) write(input, channel, octave + message.data1 % 12, value);
      }
      return;
    default: return;
  }
}

void MidiState::control(int input, int channel, int number, int value, Mpe mpe) noexcept {
  write(input, channel, number, value);
  const int coarse = value >> 7;
  const int selected = read(input, channel, parameter, none);
  switch (number) {
    case cc::rpn: return write(input, channel, parameter, coarse << 7 | (selected & 0x7F));
    case cc::rpnFine: return write(input, channel, parameter, (selected & 0x3F80) | coarse);
    case cc::nrpn:
    case cc::nrpnFine: return write(input, channel, parameter, none);
    case cc::dataEntry:
    case cc::dataEntryFine:
    case cc::increment:
    case cc::decrement: return enterData(input, channel, number, coarse);
    case cc::resetControllers:
      for (int other = 0; other < 16; ++other) {
        if (Channels(*this).reaches(1U << channel, other, mpe)) resetControllers(input, other);
      }
      return;
    default: return;
  }
}

void MidiState::resetControllers(int input, int channel) noexcept {
  returnTo(input, channel, cc::modWheel, 0);
  returnTo(input, channel, cc::expression, cc::fullScale);
  for (const int pedal : cc::heldPedals) returnTo(input, channel, pedal, 0);
  returnTo(input, channel, bend, cc::centre);
  returnTo(input, channel, pressure, 0);
  // Unset rather than off, since a patch's glide is on until it is told otherwise.
  cell(input, channel, cc::portamento) = 0;
  cell(input, channel, parameter) = 0;
}

void MidiState::enterData(int input, int channel, int number, int value) noexcept {
  const auto entered = [&](int old, int step) {
    if (number == cc::dataEntry) return value << 7;
    if (number == cc::dataEntryFine) return (old & 0x3F80) | value;
    return std::clamp(old + (number == cc::increment ? step : -step), 0, 0x3FFF);
  };
  switch (read(input, channel, parameter, none)) {
    case bendRangeRpn: {
      const int sent = read(input, channel, bendRange, none);
      const int old = sent != none ? sent : 2 << 7;
      const bool steps = number == cc::increment || number == cc::decrement;
      const int cents = std::clamp((old >> 7) * 100 + (old & 0x7F) + (number == cc::increment ? 1 : -1), 0, 12799);
      return enterBendRange(input, channel, steps ? cents / 100 << 7 | cents % 100 : entered(old, 0));
    }
    case fineTuningRpn:
      return write(input, channel, fineTuning, entered(read(input, channel, fineTuning, cc::centre), 1));
    case coarseTuningRpn:
      return write(input, channel, coarseTuning, entered(read(input, channel, coarseTuning, cc::centre), 128));
    case mpeZoneRpn:
      if (number == cc::dataEntry && (channel == 0 || channel == 15))
        configureZone(input, channel, std::min(value, 15));
      return;
    default: return;
  }
}

void MidiState::enterBendRange(int input, int channel, int range) noexcept {
  const Channels all(*this);
  const int master = all.masterOf(channel, Mpe::ifConfigured);
  for (int other = 0; other < 16; ++other) {
    if (other == channel || (master >= 0 && all.masterOf(other, Mpe::ifConfigured) == master))
      write(input, other, bendRange, range);
  }
  if (channel != 0) write(input, commonRow, memberBendRange, range);
}

void MidiState::configureZone(int input, int master, int members) noexcept {
  const int old = read(input, commonRow, zones, 0);
  std::array<int, 2> sizes{old & 15, old >> 4};
  const int zone = master == 0 ? 0 : 1;
  sizes[zone] = members;
  if (members > 0) sizes[1 - zone] = std::clamp(14 - members, 0, sizes[1 - zone]);
  write(input, commonRow, zones, sizes[1] << 4 | sizes[0]);
  for (int channel = 0; channel < 16; ++channel) {
    if (Channels(*this).reaches(1U << master, channel, Mpe::ifConfigured)) write(input, channel, bendRange, none);
  }
}

void MidiState::release(InputSet inputs, Letting what) noexcept {
  for (inputs &= written_; inputs != 0; inputs &= inputs - 1) {
    const int input = std::countr_zero(inputs);
    for (int channel = 0; channel < 16; ++channel) {
      for (const int pedal : cc::heldPedals) returnTo(input, channel, pedal, 0);
      if (what == Letting::pedals) continue;
      returnTo(input, channel, bend, cc::centre);
      returnTo(input, channel, pressure, 0);
    }
  }
}

void MidiState::reset(int input) noexcept {
  rows_[input * rowCount + commonRow] = {};
  for (int channel = 0; channel < 16; ++channel) {
    for (int column = 0; column < columnCount; ++column) {
      if (cc::isWheel(column) && column != cc::portamento) {
        returnTo(input, channel, column, static_cast<int>(cc::startingValue(column)) * cc::fullScale);
      } else {
        cell(input, channel, column) = 0;
      }
    }
  }
}

void MidiState::forgetController(InputSet inputs, int number) noexcept {
  for (inputs &= written_; inputs != 0; inputs &= inputs - 1) {
    for (int channel = 0; channel < 16; ++channel) cell(std::countr_zero(inputs), channel, number) = 0;
  }
}

void MidiState::forget(int input) noexcept {
  for (int row = 0; row < rowCount; ++row) rows_[input * rowCount + row] = {};
  written_ &= ~onlyInput(input);
}

}  // namespace ringdown

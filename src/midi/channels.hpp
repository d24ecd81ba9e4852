#pragma once

#include <bitset>
#include <optional>

#include "midi/midi_state.hpp"

namespace ringdown {

/// The sixteen channels as one listener hears them. Of several inputs the latest counts, except for what a player
/// holds against a spring (pedals, bend and pressure), where the one furthest from rest does.
class Channels {
 public:
  struct BendRange {
    double down;
    double up;
  };

  explicit Channels(const MidiState& state) : state_(&state) {}

  InputSet inputs = everyInput;
  ChannelSet heard = everyChannel;
  std::bitset<128> hiddenControllers;  ///< These read as if they had never been sent.
  double detuneSemitones = 0;

  /// For a note, which goes on hearing the input that played it. -1 adds none.
  Channels including(int input) const noexcept {
    Channels wider = *this;
    if (input >= 0) wider.inputs |= onlyInput(input);
    return wider;
  }

  /// The master of an MPE member channel, or -1.
  int masterOf(int channel, Mpe mpe) const noexcept;
  /// Whether `channel` is one of `from`, or a member of one.
  bool reaches(ChannelSet from, int channel, Mpe mpe) const noexcept;
  bool pedalIsDown(int channel, int pedal, Mpe mpe) const noexcept;

  /// In 14 bits, if it was ever sent. On a member channel, its own or its master's, whichever came last.
  std::optional<int> sentController(int channel, int number, Mpe mpe) const noexcept;
  /// The same on any channel that is heard and is no MPE member, since a member's controllers belong to its note.
  std::optional<int> sharedController(int number, Mpe mpe) const noexcept;

  /// 0 to 1, or for bend -1 to 1. Without a channel, the latest on any that is heard.
  float controller(int channel, int number, Mpe mpe) const noexcept;
  float controller(int number) const noexcept;
  float bend(int channel) const noexcept { return bendOn(1U << channel); }
  float bend() const noexcept { return bendOn(heard); }
  float pressure(int channel) const noexcept { return pressureOn(1U << channel); }
  float pressure() const noexcept { return pressureOn(heard); }

  /// The channel's own bend and RPN tuning. `range` applies until RPN 0 sets one.
  double semitones(int channel, BendRange range, Mpe mpe) const noexcept;
  /// The key's pitch by the MIDI Tuning Standard, in semitones from 440 Hz, if one was sent.
  std::optional<double> keyPitch(int key) const noexcept;
  /// Its offset by that standard's scale tuning, in semitones.
  double octaveOffset(int channel, int key) const noexcept;

 private:
  using Rows = unsigned long;

  std::optional<int> latest(InputSet from, Rows rows, int column) const noexcept;
  std::optional<int> furthest(Rows rows, int column, int rest) const noexcept;
  std::optional<int> common(int column) const noexcept { return latest(inputs, 1U << MidiState::commonRow, column); }
  std::optional<int> controllerOn(ChannelSet channels, int number) const noexcept;
  float bendOn(ChannelSet channels) const noexcept;
  float pressureOn(ChannelSet channels) const noexcept;

  const MidiState* state_;
};

}  // namespace ringdown

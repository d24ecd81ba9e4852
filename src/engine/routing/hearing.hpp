// Which keyboard each message is from, and which inputs, channels and controllers each part hears.
#pragma once

#include <bitset>
#include <cstdint>
#include <optional>

#include "engine/controls/input_names.hpp"
#include "engine/show/mixer.hpp"

namespace ringdown {

/// Where a message came from.
struct Sender {
  int input = 0;
  int channel = 0;
  std::optional<std::size_t> keyboard;
};

/// For the audio thread.
class Hearing {
 public:
  Hearing(Mixer& mixer, const MidiState& state, InputNames& inputs, ChannelSet heard)
      : mixer_(mixer), state_(state), inputs_(inputs), heard_(heard) {}

  /// Nothing for a message that is not to be heard.
  std::optional<Sender> senderOf(int input, int channel) const noexcept;
  /// For messages with no channel.
  bool ignores(int input) const noexcept { return rig().ignores(keyboardsAt(input)); }
  /// Every input, for no keyboard.
  InputSet inputsAt(std::optional<std::size_t> keyboard) const noexcept;
  Mpe songMpe() const noexcept;
  bool isMpeMember(int channel) const noexcept { return Channels(state_).masterOf(channel, songMpe()) >= 0; }
  /// A member channel's controllers belong to its note, and move no knob.
  static bool movesKnobsOf(const PartPlayer& part, const Sender& sender) noexcept;
  /// By one of the current song's knobs.
  bool isLearned(int controller) const noexcept { return learned_[controller]; }
  /// Learned, or read by one of the current song's patches.
  bool isInUse(int controller) const noexcept {
    return mixer_.song().usedControllers[controller] || learned_[controller];
  }

  /// Works out each part's Channels again.
  void refresh() noexcept;
  /// Refreshes if a device has taken an input since.
  void followPorts() noexcept;
  /// From the next refresh on, no part hears the other inputs.
  void hearOnly(InputSet inputs) noexcept { present_ = inputs; }
  /// An input that plays notes is a keyboard, whose controllers are no longer for every part.
  void notePlayed(int input) noexcept;
  /// Puts the knobs on wheels, or on that one, where each part hears the wheel to be.
  void followWheels(Mover mover, std::optional<int> only) noexcept;
  /// Has the voices follow the pedals that each part hears.
  void updateGates() noexcept;

 private:
  const Rig& rig() const noexcept { return mixer_.show().show->rig; }
  Rig::KeyboardSet keyboardsAt(int input) const noexcept { return mixer_.show().keyboards->keyboardsAt(input); }

  Mixer& mixer_;
  const MidiState& state_;
  InputNames& inputs_;
  ChannelSet heard_;
  InputSet present_ = everyInput;
  std::bitset<128> learned_;
  std::uint32_t keyboardsVersion_ = 0;
};

}  // namespace ringdown

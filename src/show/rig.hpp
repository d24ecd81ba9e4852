// What belongs to the player's equipment, whatever the song.
#pragma once

#include <array>
#include <bitset>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "midi/message.hpp"

namespace ringdown {

struct Keyboard {
  std::string name;
  std::string port;  ///< Part of its port's name, in any letter case. Empty for every source that no other matches.
  ChannelSet channels = everyChannel;
  std::optional<std::array<std::uint8_t, 128>> velocities;  ///< What each velocity becomes: 1 to 127.
  std::bitset<128> inverted;                                ///< Controllers that read 127 at rest.
  bool changesSongs = true;
  bool ignored = false;

  bool operator==(const Keyboard&) const = default;
};

/// What a key, switch or fader is for.
struct ControlTarget {
  enum class Kind { next, previous, tap, panic, volume, knob, param };

  Kind kind{};
  std::size_t knob = 0;  ///< Its place in `knobs`.
  std::string param;

  bool isSwitch() const { return kind < Kind::volume; }

  bool operator==(const ControlTarget&) const = default;
};

struct RigControl {
  enum class Sender { controller, key };
  enum class Encoder { none, twosComplement, offset, signBit };

  ControlTarget target;
  Sender sender = Sender::controller;
  int number = 0;
  std::optional<std::size_t> keyboard;  ///< In Rig::keyboards. Any, without it.
  ChannelSet channels = everyChannel;
  Encoder encoder = Encoder::none;

  /// Whether one message could reach both.
  bool overlaps(const RigControl& other) const;

  bool operator==(const RigControl&) const = default;
};

struct Rig {
  static constexpr std::size_t mostKeyboards = 16;
  /// By index in `keyboards`.
  using KeyboardSet = std::bitset<mostKeyboards>;

  int transpose = 0;
  double a4Hz = 440;
  std::vector<Keyboard> keyboards;  ///< Longest `port` first, so that the first match is the closest.
  std::vector<RigControl> controls;

  /// Those whose `port` matches, or else those with no `port`. A source that is no device has an empty name.
  KeyboardSet keyboardsAt(const std::string& portName) const;
  /// Which of a port's keyboards a message is from: the first that has one of these channels. It may be ignored.
  std::optional<std::size_t> keyboardOn(KeyboardSet atPort, ChannelSet channels) const noexcept;
  /// Whether the port has keyboards, and none is heard on any channel.
  bool ignores(KeyboardSet atPort) const noexcept;

  bool operator==(const Rig&) const = default;
};

}  // namespace ringdown

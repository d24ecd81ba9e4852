#pragma once

#include <cstdint>

namespace ringdown {

/// A complete channel message. System messages never get this far.
struct MidiMessage {
  enum class Kind : std::uint8_t {
    noteOff = 0x80,
    noteOn = 0x90,
    keyPressure = 0xA0,
    controller = 0xB0,
    program = 0xC0,
    channelPressure = 0xD0,
    bend = 0xE0,
  };

  std::uint8_t status = 0;
  std::uint8_t data1 = 0;
  std::uint8_t data2 = 0;

  Kind kind() const { return static_cast<Kind>(status & 0xF0); }
  /// 0 to 15.
  int channel() const { return status & 0x0F; }
  bool startsNote() const { return kind() == Kind::noteOn && data2 > 0; }
  bool endsNote() const { return kind() == Kind::noteOff || (kind() == Kind::noteOn && data2 == 0); }

  static MidiMessage make(Kind kind, int channel, int data1, int data2 = 0) {
    return {static_cast<std::uint8_t>(static_cast<int>(kind) | (channel & 0x0F)),
            static_cast<std::uint8_t>(data1 & 0x7F), static_cast<std::uint8_t>(data2 & 0x7F)};
  }

  bool operator==(const MidiMessage&) const = default;
};

}  // namespace ringdown

#pragma once

#include <bit>
#include <bitset>
#include <cstdint>

namespace ringdown {

/// Bit 0 is MIDI channel 1.
using ChannelSet = std::bitset<16>;
inline constexpr ChannelSet everyChannel{0xFFFF};

/// 0 to 15. The set must not be empty.
inline int lowestChannel(ChannelSet channels) { return std::countr_zero(channels.to_ulong()); }

/// A complete message of a fixed size. A SysEx is decoded into as many of these as it takes.
struct MidiMessage {
  enum class Kind : std::uint8_t {
    // Decoded from SysEx. No status byte is this low.
    masterVolume = 1,  ///< `value`: 0 to 16383.
    modeReset,         ///< GM, GS or XG.
    keyTuning,         ///< `data1`: the key. `value`: its pitch, in 1/16384 semitone above equal-tempered key 0.
    octaveTuning,      ///< `data1`: the pitch class, from C. `value`: 8192 +- 8192 for +-100 cents. For `channels`.
    tempo,             ///< From a file's tempo map. `value`: microseconds in a beat.

    noteOff = 0x80,
    noteOn = 0x90,
    keyPressure = 0xA0,
    controller = 0xB0,
    program = 0xC0,
    channelPressure = 0xD0,
    bend = 0xE0,

    songPosition = 0xF2,
    clock = 0xF8,
    start = 0xFA,
    resume = 0xFB,  ///< Continue.
    stop = 0xFC,
    release = 0xFF,  ///< System Reset, also sent for an input that has gone: lifts its keys and pedals.
  };

  std::uint8_t status = 0;
  std::uint8_t data1 = 0;
  std::uint8_t data2 = 0;
  std::uint16_t channels = 0;
  std::uint32_t value = 0;

  bool hasChannel() const { return status >= 0x80 && status < 0xF0; }
  Kind kind() const { return static_cast<Kind>(hasChannel() ? status & 0xF0 : status); }
  /// 0 to 15.
  int channel() const { return status & 0x0F; }
  bool startsNote() const { return kind() == Kind::noteOn && data2 > 0; }
  bool endsNote() const { return kind() == Kind::noteOff || (kind() == Kind::noteOn && data2 == 0); }

  static MidiMessage make(Kind kind, int channel, int data1, int data2 = 0) {
    return {static_cast<std::uint8_t>(static_cast<int>(kind) | (channel & 0x0F)),
            static_cast<std::uint8_t>(data1 & 0x7F), static_cast<std::uint8_t>(data2 & 0x7F)};
  }
  /// One with no channel.
  static MidiMessage system(Kind kind) { return {static_cast<std::uint8_t>(kind)}; }

  bool operator==(const MidiMessage&) const = default;
};

struct FramedMessage {
  MidiMessage message;
  int frame = 0;  ///< In its buffer.
};

}  // namespace ringdown

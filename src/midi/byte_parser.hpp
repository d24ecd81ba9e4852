#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

#include "midi/message.hpp"
#include "midi/sysex.hpp"

namespace ringdown {

/// How many data bytes follow a status byte. System exclusive, which has no fixed length, counts as 0.
constexpr int dataByteCount(std::uint8_t status) noexcept {
  if (status >= 0xF0) return status == 0xF2 ? 2 : status == 0xF1 || status == 0xF3 ? 1 : 0;
  return status >= 0xC0 && status < 0xE0 ? 1 : 2;
}

/// Turns one stream of MIDI bytes into messages. It never allocates.
class MidiByteParser {
 public:
  /// The messages that this byte completes, which last until the next call.
  ///
  /// Any status byte but a real-time one abandons what came before it, so neither a truncated message nor an
  /// unterminated system exclusive can swallow the next note. Data bytes with no status are dropped.
  std::span<const MidiMessage> feed(std::uint8_t byte) noexcept;

  /// Drivers pass whole messages, and split only a SysEx. So data at the start of the next packet is not running
  /// status.
  void endPacket() noexcept {
    if (status_ != sysExStart) status_ = 0;
  }

 private:
  static constexpr std::uint8_t sysExStart = 0xF0;

  std::span<const MidiMessage> feedRealTime(std::uint8_t byte) noexcept;
  std::span<const MidiMessage> one(MidiMessage message) noexcept;

  std::uint8_t status_ = 0;
  std::size_t size_ = 0;
  std::array<std::uint8_t, maxSysExBytes> data_{};
  DecodedSysEx messages_{};
};

}  // namespace ringdown

#pragma once

#include <cstdint>

#include "midi/message.hpp"

namespace ringdown {

/// How many data bytes follow a status byte. System exclusive, which has no fixed length, counts as 0.
constexpr int dataByteCount(std::uint8_t status) noexcept {
  if (status >= 0xF0) return status == 0xF2 ? 2 : status == 0xF1 || status == 0xF3 ? 1 : 0;
  return status >= 0xC0 && status < 0xE0 ? 1 : 2;
}

/// Turns the bytes of one live MIDI port into messages. It never allocates.
class MidiByteParser {
 public:
  struct Event {
    enum class Kind : std::uint8_t { nothing, message, activeSensing, systemReset };

    Kind kind = Kind::nothing;
    MidiMessage message;
  };

  /// Any status byte but a real-time one abandons what came before it, so neither a truncated message nor an
  /// unterminated system exclusive can swallow the next note. Data bytes with no status are dropped.
  Event feed(std::uint8_t byte) noexcept;

 private:
  std::uint8_t runningStatus_ = 0;
  std::uint8_t data1_ = 0;
  bool hasData1_ = false;
};

}  // namespace ringdown

#include "midi/byte_parser.hpp"

#include <utility>

namespace ringdown {

std::span<const MidiMessage> MidiByteParser::feed(std::uint8_t byte) noexcept {
  constexpr std::uint8_t sysExEnd = 0xF7;
  constexpr auto songPosition = static_cast<std::uint8_t>(MidiMessage::Kind::songPosition);
  if (byte > sysExEnd) return feedRealTime(byte);
  if (byte >= 0x80) {
    const bool endsSysEx = status_ == sysExStart && byte == sysExEnd;
    const std::size_t size = std::exchange(size_, 0);
    status_ = byte <= sysExStart || byte == songPosition ? byte : 0;
    return endsSysEx ? decodeSysEx({data_.data(), size}, messages_) : std::span<const MidiMessage>();
  }
  if (size_ == data_.size()) status_ = 0;  // Longer than any SysEx that we obey.
  if (status_ == 0) return {};
  data_[size_++] = byte;
  if (status_ == sysExStart || size_ < static_cast<std::size_t>(dataByteCount(status_))) return {};
  const MidiMessage message{status_, data_[0], size_ == 2 ? data_[1] : std::uint8_t{0}};
  size_ = 0;
  if (status_ == songPosition) status_ = 0;
  return one(message);
}

// These may come in the middle of any message.
std::span<const MidiMessage> MidiByteParser::feedRealTime(std::uint8_t byte) noexcept {
  using Kind = MidiMessage::Kind;
  const auto kind = static_cast<Kind>(byte);
  if (kind == Kind::release) status_ = 0;
  const bool obeyed =
      kind == Kind::clock || kind == Kind::start || kind == Kind::resume || kind == Kind::stop || kind == Kind::release;
  return obeyed ? one(MidiMessage::system(kind)) : std::span<const MidiMessage>();
}

std::span<const MidiMessage> MidiByteParser::one(MidiMessage message) noexcept {
  messages_[0] = message;
  return {messages_.data(), 1};
}

}  // namespace ringdown

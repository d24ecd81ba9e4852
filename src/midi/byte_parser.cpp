#include "midi/byte_parser.hpp"

namespace ringdown {

MidiByteParser::Event MidiByteParser::feed(std::uint8_t byte) noexcept {
  if (byte == 0xFE) return {Event::Kind::activeSensing};
  if (byte == 0xFF) {
    *this = {};
    return {Event::Kind::systemReset};
  }
  if (byte >= 0xF8) return {};  // Clock and transport may come in the middle of any message.
  if (byte >= 0x80) {
    runningStatus_ = byte < 0xF0 ? byte : 0;
    hasData1_ = false;
    return {};
  }
  if (runningStatus_ == 0) return {};
  if (dataByteCount(runningStatus_) == 1) return {Event::Kind::message, {runningStatus_, byte, 0}};
  hasData1_ = !hasData1_;
  if (!hasData1_) return {Event::Kind::message, {runningStatus_, data1_, byte}};
  data1_ = byte;
  return {};
}

}  // namespace ringdown

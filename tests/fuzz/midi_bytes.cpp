// Any bytes give only valid messages, and never keep the parser from hearing the next note-off.
#include <cstddef>
#include <cstdint>

#include "midi/byte_parser.hpp"
#include "require.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using Kind = ringdown::MidiByteParser::Event::Kind;
  using ringdown::test::require;
  ringdown::MidiByteParser parser;
  for (std::size_t i = 0; i < size; ++i) {
    const auto [kind, message] = parser.feed(data[i]);
    if (kind != Kind::message) continue;
    require(message.status >= 0x80 && message.status < 0xF0 && message.data1 < 0x80 && message.data2 < 0x80);
  }
  require(parser.feed(0x80).kind == Kind::nothing && parser.feed(60).kind == Kind::nothing);
  require(parser.feed(64).message == ringdown::MidiMessage{0x80, 60, 64});
  return 0;
}

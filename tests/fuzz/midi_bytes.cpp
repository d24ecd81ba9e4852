// Any bytes give only valid messages, and never keep the parser from hearing the next note-off.
#include <cstddef>
#include <cstdint>

#include "midi/byte_parser.hpp"
#include "require.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using ringdown::test::require;
  ringdown::MidiByteParser parser;
  for (std::size_t i = 0; i < size; ++i) {
    for (const ringdown::MidiMessage& message : parser.feed(data[i])) {
      require(message.status != 0 && message.data1 < 0x80 && message.data2 < 0x80 && message.value < 1U << 21);
    }
  }
  require(parser.feed(0x80).empty() && parser.feed(60).empty());
  const auto last = parser.feed(64);
  require(last.size() == 1 && last[0] == ringdown::MidiMessage{0x80, 60, 64});
  return 0;
}

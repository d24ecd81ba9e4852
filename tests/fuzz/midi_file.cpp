// Any bytes give either an Error that names the file, or valid messages in order of time.
#include "midi/midi_file.hpp"

#include <cmath>
#include <cstdint>

#include "base/error.hpp"
#include "require.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using ringdown::test::require;
  try {
    const ringdown::Sequence sequence = ringdown::parseMidiFile({reinterpret_cast<const char*>(data), size}, "a.mid");
    double previous = 0;
    for (const auto& [seconds, message] : sequence.messages) {
      require(seconds >= previous);
      require(message.status != 0 && message.status != 0xFF && message.data1 < 0x80 && message.data2 < 0x80);
      previous = seconds;
    }
    require(std::isfinite(sequence.seconds) && sequence.seconds >= previous);
  } catch (const ringdown::Error& error) {
    require(std::string_view(error.what()).starts_with(size == 0 ? "a.mid: " : "a.mid: byte "));
  }
  return 0;
}

#include "midi/byte_parser.hpp"

#include <fmt/format.h>

#include "support/catch.hpp"
#include "support/midi_bytes.hpp"

using namespace ringdown;
using namespace ringdown::test;

namespace {

/// Each string is one packet, and gets a parser of its own as it does from a port.
std::string heardFrom(const std::vector<std::string>& hexPackets) {
  using Kind = MidiByteParser::Event::Kind;
  std::string heard;
  for (const std::string& packet : hexPackets) {
    MidiByteParser parser;
    for (const char byte : hexBytes(packet)) {
      const auto [kind, message] = parser.feed(static_cast<std::uint8_t>(byte));
      if (kind == Kind::message)
        heard += fmt::format("[{:02X} {:02X} {:02X}]", message.status, message.data1, message.data2);
      if (kind == Kind::activeSensing) heard += "[sensing]";
      if (kind == Kind::systemReset) heard += "[reset]";
    }
  }
  return heard;
}

}  // namespace

TEST_CASE("Running status repeats messages of one and of two data bytes") {
  CHECK(heardFrom({"90 3C 64 3E 65 3C 00"}) == "[90 3C 64][90 3E 65][90 3C 00]");
  CHECK(heardFrom({"C2 01 02 D3 7F 00 E0 00 40"}) == "[C2 01 00][C2 02 00][D3 7F 00][D3 00 00][E0 00 40]");
}

TEST_CASE("Real-time bytes may come in the middle of a message") {
  CHECK(heardFrom({"90 F8 3C FE FA 64 FC 3E F9 65"}) == "[sensing][90 3C 64][90 3E 65]");
}

TEST_CASE("A truncated message is dropped without harming the next") {
  CHECK(heardFrom({"90 3C 80 3E 00"}) == "[80 3E 00]");
  CHECK(heardFrom({"90 3C", "90 3E 64"}) == "[90 3E 64]");
  CHECK(heardFrom({"3C 64 90 3C 64"}) == "[90 3C 64]");
}

TEST_CASE("The data of system messages is never heard as notes, and an unterminated one swallows nothing") {
  CHECK(heardFrom({"90 3C 64 F0 7E 01 02 F7 3E 64"}) == "[90 3C 64]");
  CHECK(heardFrom({"90 3C 64 F2 10 20 F1 05 F3 01"}) == "[90 3C 64]");
  CHECK(heardFrom({"F0 7E 01", "02 03", "80 3C 00"}) == "[80 3C 00]");
}

TEST_CASE("A system reset is reported and forgets the running status") {
  CHECK(heardFrom({"90 3C FF 64 3E 64"}) == "[reset]");
}

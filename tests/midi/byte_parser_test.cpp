#include "midi/byte_parser.hpp"

#include <fmt/format.h>

#include "midi/midi_file.hpp"
#include "midi/port_name.hpp"
#include "support/catch.hpp"
#include "support/midi_bytes.hpp"

using namespace ringdown;
using namespace ringdown::test;

namespace {

std::vector<MidiMessage> messagesFrom(const std::vector<std::string>& hexPackets) {
  std::vector<MidiMessage> messages;
  MidiByteParser parser;
  for (const std::string& packet : hexPackets) {
    for (const char byte : hexBytes(packet)) {
      for (const MidiMessage& message : parser.feed(static_cast<std::uint8_t>(byte))) messages.push_back(message);
    }
    parser.endPacket();
  }
  return messages;
}

std::string heardFrom(const std::vector<std::string>& hexPackets) {
  std::string heard;
  for (const MidiMessage& message : messagesFrom(hexPackets)) {
    heard += message.status > 0xF7
                 ? fmt::format("[{:02X}]", message.status)
                 : fmt::format("[{:02X} {:02X} {:02X}]", message.status, message.data1, message.data2);
  }
  return heard;
}

std::string repeatedHex(const std::string& hex, int times) {
  std::string all;
  while (times-- > 0) all += " " + hex;
  return all;
}

double hzOfTuning(const MidiMessage& message) { return 440 * std::exp2((message.value / 16384.0 - 69) / 12); }
double centsOfTuning(const MidiMessage& message) { return (message.value - 8192.0) / 81.92; }

}  // namespace

TEST_CASE("Running status repeats messages of one and of two data bytes") {
  CHECK(heardFrom({"90 3C 64 3E 65 3C 00"}) == "[90 3C 64][90 3E 65][90 3C 00]");
  CHECK(heardFrom({"C2 01 02 D3 7F 00 E0 00 40"}) == "[C2 01 00][C2 02 00][D3 7F 00][D3 00 00][E0 00 40]");
}

TEST_CASE("Clock and transport are heard, even in the middle of a message") {
  CHECK(heardFrom({"90 F8 3C FE FA 64 FC 3E F9 FB 65"}) == "[F8][FA][90 3C 64][FC][FB][90 3E 65]");
  CHECK(heardFrom({"F2 10 F8 20 30 40"}) == "[F8][F2 10 20]");
}

TEST_CASE("A truncated message is dropped without harming the next") {
  CHECK(heardFrom({"90 3C 80 3E 00"}) == "[80 3E 00]");
  CHECK(heardFrom({"90 3C", "90 3E 64"}) == "[90 3E 64]");
  CHECK(heardFrom({"3C 64 90 3C 64", "3E 64"}) == "[90 3C 64]");
}

TEST_CASE("The data of system messages is never heard as notes, and an unterminated one swallows nothing") {
  CHECK(heardFrom({"90 3C 64 F0 7E 01 02 F7 3E 64"}) == "[90 3C 64]");
  CHECK(heardFrom({"90 3C 64 F1 05 06 F3 01 02"}) == "[90 3C 64]");
  CHECK(heardFrom({"F0 7E 01", "02 03", "80 3C 00"}) == "[80 3C 00]");
  CHECK(heardFrom({"F0 7E 7F 09 01" + repeatedHex("01", 3000), "F7 80 3C 00"}) == "[80 3C 00]");
}

TEST_CASE("A system reset releases the input and forgets the running status") {
  CHECK(heardFrom({"90 3C FF 64 3E 64"}) == "[FF]");
}

TEST_CASE("Master volume and the GM, GS and XG resets are decoded, however they are split") {
  const std::vector<MidiMessage> volume = messagesFrom({"F0 7F 7F 04", "F8", "01 01 40 F7"});
  REQUIRE(volume.size() == 2);
  CHECK(volume[1].kind() == MidiMessage::Kind::masterVolume);
  CHECK(volume[1].value == 8193);
  for (const char* reset :
       {"F0 7E 7F 09 01 F7", "F0 7E 10 09 03 F7", "F0 41 10 42 12 40 00 7F 00 41 F7", "F0 43 10 4C 00 00 7E 00 F7"}) {
    CHECK(messagesFrom({reset}) == std::vector{MidiMessage::system(MidiMessage::Kind::modeReset)});
  }
  CHECK(messagesFrom({"F0 41 10 42 12 40 01 30 04 0B F7", "F0 7E 7F 06 01 F7", "F0 F7"}).empty());
}

TEST_CASE("Every form of key tuning gives each key its frequency") {
  // A4, a quarter tone above middle C, and the value that leaves a key alone.
  const std::string changes = "03 10 45 00 00 11 3C 40 00 12 7F 7F 7F F7";
  const std::string dump =
      repeatedHex("20", 16) + repeatedHex("7F 7F 7F", 16) + " 45 00 00 3C 40 00" + repeatedHex("7F 7F 7F", 110);
  for (const std::string& sysEx : {"F0 7F 7F 08 02 00 " + changes, "F0 7E 7F 08 07 00 00 " + changes,
                                   "F0 7E 7F 08 01 00" + dump + " 55 F7", "F0 7E 7F 08 04 00 00" + dump + " F7"}) {
    const std::vector<MidiMessage> keys = messagesFrom({sysEx});
    REQUIRE(keys.size() == 2);
    CHECK((keys[0].kind() == MidiMessage::Kind::keyTuning && keys[0].data1 == 16 && keys[1].data1 == 17));
    CHECK(hzOfTuning(keys[0]) == Approx(440));
    CHECK(hzOfTuning(keys[1]) == Approx(269.2918));
  }
  CHECK(messagesFrom({"F0 7F 7F 08 07 00 00 7F" + repeatedHex("3C 3C 00 00", 127) + " F7"}).size() == 127);
  CHECK(messagesFrom({"F0 7F 7F 08 02 00 02 10 45 00 00 F7", "F0 7F 7F 08 07 00 F7"}).empty());
}

TEST_CASE("Every form of octave tuning gives each pitch class its cents") {
  const std::string coarse = " 00 72" + repeatedHex("40", 10);
  const std::string fine = " 17 05 60 00" + repeatedHex("40 00", 10);
  const std::string name = repeatedHex("20", 16);
  const std::vector<std::pair<std::string, int>> forms{{"F0 7F 7F 08 08 02 00 01" + coarse, 0x8001},
                                                       {"F0 7E 7F 08 09 00 01 00" + fine, 0x0080},
                                                       {"F0 7E 7F 08 05 00 00" + name + coarse + " 00", 0xFFFF},
                                                       {"F0 7E 7F 08 06 00 00" + name + fine + " 00", 0xFFFF}};
  for (const auto& form : forms) {
    const std::vector<MidiMessage> classes = messagesFrom({form.first + " F7"});
    REQUIRE(classes.size() == 12);
    CHECK((classes[11].kind() == MidiMessage::Kind::octaveTuning && classes[11].data1 == 11));
    CHECK(classes[0].channels == form.second);
    CHECK(centsOfTuning(classes[0]) == Approx(-64).margin(0.007));
    CHECK(centsOfTuning(classes[1]) == Approx(50).margin(0.007));
    CHECK(centsOfTuning(classes[2]) == 0);
  }
}

TEST_CASE("A file's SysEx, clock and transport come out as they do live, and a damaged SysEx plays no note") {
  const Sequence sequence = parseMidiFile(
      midiFileOf({"00 F0 03 7F 7F 04 60 F7 04 01 00 40 F7 00 F7 01 FA 00 F2 01 02 00 F8 00 F0 04 90 3C 64 FF"}), "a");
  std::vector<MidiMessage> messages;
  for (const TimedMessage& timed : sequence.messages) messages.push_back(timed.message);
  REQUIRE(messages == messagesFrom({"F0 7F 7F 04 01 00 40 F7 FA F2 01 02 F8"}));
  CHECK(sequence.messages.at(0).seconds == 0.5);
}

TEST_CASE("A DAW port is named only by a text that says so") {
  const std::string dawPort = "Keyboard 61:Keyboard 61 DAW";
  CHECK(isDawPort(dawPort));
  CHECK(isDawPort("KeyLab 49 MCU/HUI"));
  CHECK_FALSE(isDawPort("daw:MIDI out"));
  CHECK_FALSE(isDawPort("Dawn:Dawn MIDI 1"));
  CHECK(namesPort("keyboard 61", "Keyboard 61:Keyboard 61 MIDI"));
  CHECK_FALSE(namesPort("keyboard 61", dawPort));
  CHECK(namesPort("61 daw", dawPort));
}

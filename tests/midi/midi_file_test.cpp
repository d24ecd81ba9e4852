#include "midi/midi_file.hpp"

#include <algorithm>

#include "base/error.hpp"
#include "support/catch.hpp"
#include "support/corpus.hpp"
#include "support/midi_bytes.hpp"
#include "support/scratch.hpp"

using namespace ringdown;
using namespace ringdown::test;

namespace {

const std::string oneNote = "00 90 3C 64 60 80 3C 40";

/// Without its tempo messages.
Sequence parsedFile(const std::string& bytes) {
  Sequence sequence = parseMidiFile(bytes, "song.mid");
  std::erase_if(sequence.messages, [](const auto& timed) { return timed.message.kind() == MidiMessage::Kind::tempo; });
  return sequence;
}

void checkTimes(const Sequence& sequence, const std::vector<double>& expected) {
  REQUIRE(sequence.messages.size() == expected.size());
  for (std::size_t i = 0; i < expected.size(); ++i) {
    CHECK(sequence.messages[i].seconds == Approx(expected[i]).epsilon(1e-12));
  }
}

void checkIsOneNote(const std::string& bytes) {
  const Sequence sequence = parsedFile(bytes);
  checkTimes(sequence, {0, 0.5});
  CHECK(sequence.messages[0].message == MidiMessage{0x90, 60, 100});
  CHECK(sequence.messages[1].message.endsNote());
}

}  // namespace

TEST_CASE("A tempo change in any track applies from its own tick, to every track") {
  const std::string notes = "00 90 3C 64 60 3E 64 60 40 64 60 41 64";
  const std::string slower = "81 10 FF 51 03 0F 42 40";  // A second to the beat, from a beat and a half.
  for (const auto& tracks : {std::vector{notes, slower}, std::vector{slower, notes}}) {
    checkTimes(parsedFile(midiFileOf(tracks)), {0, 0.5, 1.25, 2.25});
  }
}

TEST_CASE("The tempo changes that a file has, and no others, are messages at their times") {
  const Sequence sequence = parseMidiFile(midiFileOf({"60 FF 51 03 0F 42 40 60 FF 51 03 03 D0 90"}), "song.mid");
  checkTimes(sequence, {0.5, 1.5});
  CHECK(sequence.messages[0].message.kind() == MidiMessage::Kind::tempo);
  CHECK(sequence.messages[0].message.value == 1000000);
  CHECK(sequence.messages[1].message.value == 250000);
}

TEST_CASE("A hundred thousand odd ticks add up with no drift") {
  std::string track = "00 FF 51 03 07 A1 21 00 90 3C 64";
  for (int i = 0; i < 100000; ++i) track += " 07 3C 00";
  CHECK(parsedFile(midiFileOf({track}, 0, 441)).seconds == Approx(700000 * 0.500001 / 441).epsilon(1e-15));
}

TEST_CASE("Events at one tick keep the order of their tracks and of the file") {
  const Sequence sequence = parsedFile(midiFileOf({"60 80 3C 00 00 90 3C 01", "00 C1 05 60 D1 07"}));
  const std::vector<MidiMessage> expected{{0xC1, 5, 0}, {0x80, 60, 0}, {0x90, 60, 1}, {0xD1, 7, 0}};
  checkTimes(sequence, {0, 0.5, 0.5, 0.5});
  for (std::size_t i = 0; i < expected.size(); ++i) CHECK(sequence.messages[i].message == expected[i]);
}

TEST_CASE("Running status carries across meta and system exclusive events") {
  checkIsOneNote(midiFileOf({"00 90 3C 64 00 FF 01 02 68 69 60 3C 00"}));
  checkIsOneNote(midiFileOf({"00 90 3C 64 30 F0 03 7E 01 F7 30 3C 00"}));
  checkIsOneNote(midiFileOf({"00 90 3C 64 30 F7 01 F6 00 F1 01 30 3C 00"}));
}

TEST_CASE("Flaws that lose no event are tolerated") {
  const std::string file = midiFileOf({oneNote});
  const std::string header = file.substr(0, 14);
  SECTION("an unknown chunk") { checkIsOneNote(header + midiChunk("XFIH", "MTrk junk") + file.substr(14)); }
  SECTION("a longer header") { checkIsOneNote(midiChunk("MThd", header.substr(8) + "xy") + file.substr(14)); }
  SECTION("a stray last byte") { checkIsOneNote(file + '*'); }
  SECTION("padding") { checkIsOneNote(file + std::string(100, '\x1A')); }
  SECTION("a missing last byte") { checkIsOneNote(file.substr(0, file.size() - 1)); }
  SECTION("no end-of-track event") { checkIsOneNote(header + midiChunk("MTrk", hexBytes(oneNote))); }
  SECTION("a track that the header does not count") { checkIsOneNote(midiFileOf({""}) + file.substr(14)); }
}

TEST_CASE("Format 2 plays its tracks in turn, each from the default tempo") {
  const Sequence sequence = parsedFile(midiFileOf({"00 FF 51 03 0F 42 40 " + oneNote + " 60 FF 01 00", oneNote}, 2));
  checkTimes(sequence, {0, 1, 2, 2.5});
  CHECK(sequence.seconds == 2.5);
}

TEST_CASE("SMPTE division counts frames and ignores the tempo") {
  const std::string track = "00 FF 51 03 0F 42 40 87 68 90 3C 64";  // At tick 1000.
  checkTimes(parsedFile(midiFileOf({track}, 0, 0xE728)), {1000.0 / (25 * 40)});
  checkTimes(parsedFile(midiFileOf({track}, 0, 0xE350)), {1000 * 1.001 / (30 * 80)});
}

TEST_CASE("A RIFF wrapper is opened, past chunks of odd length") {
  const std::string file = midiFileOf({oneNote});
  const std::string body = "RMIDDISP" + hexBytes("03 00 00 00 01 02 03 00") + "data" + static_cast<char>(file.size()) +
                           hexBytes("00 00 00") + file + "LIST" + hexBytes("00 00 00 00");
  checkIsOneNote("RIFF" + std::string(1, static_cast<char>(body.size())) + hexBytes("00 00 00") + body);
}

TEST_CASE("A damaged MIDI file's error gives the byte, the track and the cause") {
  const std::string two = midiFileOf({oneNote, oneNote});
  const std::vector<std::pair<std::string, std::string>> cases{
      {"", "song.mid: the file is empty"},
      {"hello there", "song.mid: byte 0: not a MIDI file"},
      {"RIFFxxxxWAVEfmt ", "byte 8: this is a WAV sound file"},
      {midiFileOf({oneNote}, 3), "byte 8: format 3 is unknown"},
      {midiFileOf({oneNote}, 1, 0), "byte 12: the header gives 0 ticks per beat"},
      {midiFileOf({oneNote}, 1, 0xF028), "byte 12: 16 frames a second"},
      {midiFileOf({"00 3C 64"}), "byte 23, track 1: the data byte 0x3C has no status byte"},
      {midiFileOf({oneNote, "00 90 3C 80 3C 00"}),
       "byte 45, track 2: expected a data byte, but found the status byte 0x80"},
      {midiFileOf({"81 81 81 81 01 90 3C 64"}), "byte 22, track 1: a time or a length takes more than"},
      {midiFileOf({"00 FF 51 03 00 00 00"}), "byte 22, track 1: this tempo gives a beat no time"},
      {midiFileOf({"00 FF 51 02 07 A1"}), "byte 22, track 1: a tempo has 3 bytes"},
      {midiFileOf({"00 FF 01 7F 41", oneNote}), "byte 22, track 1: this event runs past the end of its track"},
      {two.substr(0, 34), "byte 34: the file is cut short: it ends after 1 of its 2 tracks"},
      {two.substr(0, 46), "byte 46, track 2: the file is cut short: the track lacks 8 bytes"},
      {two.substr(0, 34) + "junk" + two.substr(34), "byte 34: expected track 2 to begin here"},
  };
  for (const auto& [bytes, message] : cases) CHECK_THROWS_WITH(parsedFile(bytes), mentions(message));
}

TEST_CASE("A MIDI file cut anywhere before its last byte is refused") {
  const std::string file = midiFileOf({oneNote, "00 F0 02 01 F7 00 FF 51 03 07 A1 20 " + oneNote});
  for (std::size_t length = 0; length + 1 < file.size(); ++length) {
    CAPTURE(length);
    CHECK_THROWS_AS(parsedFile(file.substr(0, length)), Error);
  }
}

TEST_CASE("A MIDI file is read from any path, up to the size limit") {
  const Scratch scratch;
  const auto path = scratch.write("mes études/prélude nº 1.mid", midiFileOf({oneNote}));
  CHECK(readMidiFile(path).messages.size() == 2);
  std::filesystem::resize_file(path, maxMidiFileBytes + 1);
  CHECK_THROWS_WITH(readMidiFile(path), mentions("prélude nº 1.mid") && mentions("limit of 16 MB"));
}

TEST_CASE("Public MIDI files give their published note counts and lengths", "[corpus]") {
  const auto folder = corpusFolder(GENERATE("midi-conformance", "midi-performances"));
  if (!folder) return;
  for (auto& row : readTable(*folder / "expected.tsv")) {
    INFO(row["file"]);
    if (row["verdict"] == "refuse") {
      CHECK_THROWS_WITH(readMidiFile(*folder / row["file"]), mentions(row["file"]) && mentions("not a MIDI file"));
      continue;
    }
    const Sequence sequence = readMidiFile(*folder / row["file"]);
    const auto startsNote = [](const TimedMessage& timed) { return timed.message.startsNote(); };
    CHECK(std::count_if(sequence.messages.begin(), sequence.messages.end(), startsNote) == std::stoi(row["note_ons"]));
    CHECK(sequence.seconds == Approx(std::stod(row["duration_s"])).margin(0.00051));
  }
}

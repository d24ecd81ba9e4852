#include "midi/midi_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

#include "base/error.hpp"
#include "base/file.hpp"
#include "base/text.hpp"
#include "midi/byte_parser.hpp"

namespace ringdown {
namespace {

constexpr std::size_t chunkHeaderBytes = 8;
constexpr std::uint32_t defaultMicrosecondsPerBeat = 500000;

/// A message, or a change of tempo when `microsecondsPerBeat` is not 0.
struct TrackEvent {
  std::uint64_t tick = 0;
  std::uint32_t microsecondsPerBeat = 0;
  MidiMessage message;
};

class MidiFileParser {
 public:
  MidiFileParser(std::string_view bytes, std::string_view name) : bytes_(bytes), name_(name), end_(bytes.size()) {}

  Sequence parse() {
    if (bytes_.empty()) throw Error(fmt::format("{}: the file is empty, so it is not a MIDI file", printable(name_)));
    if (nextIs("RIFF")) enterRiff();
    readHeader();
    readChunks();
    appendToSequence();
    return std::move(sequence_);
  }

 private:
  [[noreturn]] void fail(std::size_t offset, std::string_view cause) const {
    const std::string track = track_ > 0 ? fmt::format(", track {}", track_) : "";
    throw Error(fmt::format("{}: byte {}{}: {}", printable(name_), offset, track, cause));
  }

  std::size_t left() const { return end_ - at_; }
  bool nextIs(std::string_view tag) const { return bytes_.substr(at_, left()).starts_with(tag); }

  void skip(std::size_t count) {
    if (count > left()) {
      if (end_ < bytes_.size() && track_ > 0) fail(eventStart_, "this event runs past the end of its track");
      fail(end_, track_ > 0 ? "the file is cut short in the middle of an event" : "the file is cut short");
    }
    at_ += count;
  }

  std::uint8_t byte() {
    skip(1);
    return static_cast<std::uint8_t>(bytes_[at_ - 1]);
  }

  std::uint32_t bigEndian(int byteCount) {
    std::uint32_t value = 0;
    for (int i = 0; i < byteCount; ++i) value = value << 8 | byte();
    return value;
  }

  std::uint32_t variableLength() {
    std::uint32_t value = 0;
    for (int i = 0; i < 4; ++i) {
      const std::uint8_t next = byte();
      value = value << 7 | (next & 0x7FU);
      if (next < 0x80) return value;
    }
    fail(at_ - 4, "a time or a length takes more than the four bytes allowed");
  }

  std::uint8_t dataByte() {
    const std::uint8_t value = byte();
    if (value >= 0x80) fail(at_ - 1, fmt::format("expected a data byte, but found the status byte 0x{:02X}", value));
    return value;
  }

  /// Narrows the view to the `data` chunk of an RMID file.
  void enterRiff() {
    skip(chunkHeaderBytes);
    if (nextIs("WAVE")) fail(at_, "this is a WAV sound file, not a MIDI file");
    if (!nextIs("RMID")) fail(at_, "this RIFF file does not hold MIDI");
    skip(4);
    while (left() >= chunkHeaderBytes) {
      const bool isData = nextIs("data");
      skip(4);
      std::size_t size = 0;
      for (int shift = 0; shift < 32; shift += 8) size |= std::size_t{byte()} << shift;
      if (isData) {
        end_ = at_ + std::min(size, left());
        return;
      }
      skip(size + size % 2);
    }
    fail(at_, "this RIFF file has no data chunk");
  }

  void readHeader() {
    if (!nextIs("MThd")) fail(at_, "not a MIDI file: it does not begin with \"MThd\"");
    skip(4);
    const std::uint32_t size = bigEndian(4);
    if (size < 6) fail(at_ - 4, fmt::format("the header has {} bytes, but needs 6", size));
    format_ = bigEndian(2);
    if (format_ > 2) fail(at_ - 2, fmt::format("format {} is unknown; MIDI files have format 0, 1 or 2", format_));
    declaredTracks_ = bigEndian(2);
    readDivision();
    skip(size - 6);
  }

  void readDivision() {
    const std::uint32_t division = bigEndian(2);
    if (division < 0x8000) {
      if (division == 0) fail(at_ - 2, "the header gives 0 ticks per beat");
      ticksPerBeat_ = division;
      return;
    }
    const std::uint32_t framesPerSecond = 256 - (division >> 8);
    const std::uint32_t ticksPerFrame = division & 0xFF;
    if (framesPerSecond != 24 && framesPerSecond != 25 && framesPerSecond != 29 && framesPerSecond != 30) {
      fail(at_ - 2, fmt::format("{} frames a second is not an SMPTE rate (24, 25, 29 or 30)", framesPerSecond));
    }
    if (ticksPerFrame == 0) fail(at_ - 1, "the header gives 0 ticks per SMPTE frame");
    smpteTicksPerSecond_ = (framesPerSecond == 29 ? 30000.0 / 1001 : framesPerSecond) * ticksPerFrame;
  }

  /// Reads every track, even beyond the header's count. Whatever else follows the last is padding.
  void readChunks() {
    const std::size_t fileEnd = end_;
    std::uint32_t tracksRead = 0;
    while (left() >= chunkHeaderBytes) {
      const bool isTrack = nextIs("MTrk");
      skip(4);
      const std::size_t size = bigEndian(4);
      if (isTrack) {
        track_ = ++tracksRead;
        readTrack(size);
        track_ = 0;
        at_ = std::exchange(end_, fileEnd);
        if (format_ == 2) appendToSequence();
      } else if (size <= left()) {
        skip(size);
      } else if (tracksRead < declaredTracks_) {
        fail(at_ - chunkHeaderBytes, fmt::format("expected track {} to begin here with \"MTrk\"", tracksRead + 1));
      } else {
        break;
      }
    }
    if (tracksRead < declaredTracks_) {
      fail(end_, fmt::format("the file is cut short: it ends after {} of its {} tracks", tracksRead, declaredTracks_));
    }
  }

  void readTrack(std::size_t size) {
    const std::size_t missing = size - std::min(size, left());
    end_ = at_ + size - missing;
    tick_ = 0;
    runningStatus_ = 0;
    bool ended = false;
    while (!ended && left() > 0) {
      eventStart_ = at_;
      tick_ += variableLength();
      ended = readEvent();
    }
    // A length that overstates loses nothing once the end-of-track event has been seen.
    if (!ended && missing > 0) fail(end_, fmt::format("the file is cut short: the track lacks {} bytes", missing));
    lastTick_ = std::max(lastTick_, tick_);
  }

  /// Returns whether the track ends here.
  bool readEvent() {
    std::uint8_t status = byte();
    if (status == 0xFF) return readMetaEvent();
    if (status == 0xF0 || status == 0xF7) {
      if (status == 0xF0) feedSystemByte(status);  // F7 continues a SysEx, or holds bytes to be sent as they are.
      for (std::uint32_t size = variableLength(); size > 0; --size) feedSystemByte(byte());
      return false;
    }
    if (status > 0xF0) {  // Clock and the like do not belong in a file, but recorders leave them there.
      feedSystemByte(status);
      for (int i = 0; i < dataByteCount(status); ++i) feedSystemByte(dataByte());
      return false;
    }
    if (status < 0x80) {
      --at_;
      if (runningStatus_ == 0) fail(at_, fmt::format("the data byte 0x{:02X} has no status byte before it", status));
      status = runningStatus_;
    }
    runningStatus_ = status;
    MidiMessage message{status, dataByte()};
    if (dataByteCount(status) == 2) message.data2 = dataByte();
    events_.push_back({tick_, 0, message});
    return false;
  }

  void feedSystemByte(std::uint8_t value) {
    for (const MidiMessage& message : systemBytes_.feed(value)) {
      // A stray high byte in a damaged SysEx must not play or cut a note.
      if (!message.hasChannel() && message.kind() != MidiMessage::Kind::release) events_.push_back({tick_, 0, message});
    }
  }

  bool readMetaEvent() {
    constexpr std::uint8_t endOfTrack = 0x2F;
    constexpr std::uint8_t setTempo = 0x51;
    const std::uint8_t type = byte();
    if (type == endOfTrack) return true;  // Its length is the last byte of the file, which is often missing.
    std::uint32_t size = variableLength();
    if (type == setTempo) {
      if (size < 3) fail(eventStart_, fmt::format("a tempo has 3 bytes, but this one has {}", size));
      const std::uint32_t microsecondsPerBeat = bigEndian(3);
      if (microsecondsPerBeat == 0) fail(eventStart_, "this tempo gives a beat no time at all");
      events_.push_back({tick_, microsecondsPerBeat, {}});
      size -= 3;
    }
    skip(size);
    return false;
  }

  /// Merges the tracks read so far under one tempo map, to follow what the sequence already holds.
  void appendToSequence() {
    std::stable_sort(events_.begin(), events_.end(), [](const auto& a, const auto& b) { return a.tick < b.tick; });
    // Times are reckoned from the last change of tempo, so that rounding does not add up from event to event.
    TrackEvent tempo{0, defaultMicrosecondsPerBeat, {}};
    double tempoSeconds = sequence_.seconds;
    const auto secondsAt = [&](std::uint64_t tick) {
      const auto ticks = static_cast<double>(tick - tempo.tick);
      if (smpteTicksPerSecond_ > 0) return tempoSeconds + ticks / smpteTicksPerSecond_;
      return tempoSeconds + ticks * tempo.microsecondsPerBeat / (1e6 * ticksPerBeat_);
    };
    for (const TrackEvent& event : events_) {
      if (event.microsecondsPerBeat == 0) {
        sequence_.messages.push_back({secondsAt(event.tick), event.message});
      } else {
        tempoSeconds = secondsAt(event.tick);
        tempo = event;
        MidiMessage change = MidiMessage::system(MidiMessage::Kind::tempo);
        change.value = event.microsecondsPerBeat;
        sequence_.messages.push_back({tempoSeconds, change});
      }
    }
    sequence_.seconds = secondsAt(lastTick_);
    events_.clear();
    lastTick_ = 0;
  }

  std::string_view bytes_;
  std::string_view name_;
  std::size_t at_ = 0;
  std::size_t end_;  ///< Of the track, while one is being read.

  std::uint32_t format_ = 0;
  std::uint32_t declaredTracks_ = 0;
  std::uint32_t ticksPerBeat_ = 0;
  double smpteTicksPerSecond_ = 0;

  std::uint32_t track_ = 0;  ///< From 1, or 0 outside any.
  std::size_t eventStart_ = 0;
  std::uint64_t tick_ = 0;
  std::uint8_t runningStatus_ = 0;
  MidiByteParser systemBytes_;

  std::vector<TrackEvent> events_;
  std::uint64_t lastTick_ = 0;
  Sequence sequence_;
};

}  // namespace

Sequence readMidiFile(const std::filesystem::path& path) {
  return parseMidiFile(readFile(path, maxMidiFileBytes), path.string());
}

Sequence parseMidiFile(std::string_view bytes, std::string_view name) { return MidiFileParser(bytes, name).parse(); }

}  // namespace ringdown

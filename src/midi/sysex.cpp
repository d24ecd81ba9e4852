#include "midi/sysex.hpp"

#include <algorithm>
#include <initializer_list>

namespace ringdown {
namespace {

class SysExDecoder {
 public:
  SysExDecoder(std::span<const std::uint8_t> body, DecodedSysEx& storage) : body_(body), storage_(storage) {}

  std::span<const MidiMessage> decode() {
    if (is({realTime, any, 0x04, 0x01, any, any})) {
      add(Kind::masterVolume).value = fourteenBits(body_[5], body_[4]);
    } else if (isModeReset()) {
      add(Kind::modeReset);
    } else if (body_.size() > 4 && (body_[0] == realTime || body_[0] == nonRealTime) && body_[2] == 0x08) {
      decodeTuning();
    }
    return {storage_.data(), count_};
  }

 private:
  using Kind = MidiMessage::Kind;
  static constexpr int any = -1;
  static constexpr int realTime = 0x7F;
  static constexpr int nonRealTime = 0x7E;

  static std::uint32_t fourteenBits(std::uint32_t high, std::uint32_t low) { return high << 7 | low; }

  bool is(std::initializer_list<int> pattern) const {
    return std::equal(pattern.begin(), pattern.end(), body_.begin(), body_.end(),
                      [](int wanted, std::uint8_t byte) { return wanted == any || wanted == byte; });
  }

  bool isModeReset() const {
    const bool generalMidi = is({nonRealTime, any, 0x09, any}) && body_[3] >= 1 && body_[3] <= 3;  // On, off, GM2.
    const bool gs = is({0x41, any, 0x42, 0x12, 0x40, 0x00, 0x7F, 0x00, any}) ||
                    is({0x41, any, 0x42, 0x12, 0x00, 0x00, 0x7F, any, any});
    const bool xg = is({0x43, any, 0x4C, 0x00, 0x00, 0x7E, 0x00});
    return generalMidi || gs || xg;
  }

  MidiMessage& add(Kind kind) { return storage_[count_++] = MidiMessage::system(kind); }

  void decodeTuning() {
    constexpr std::size_t afterProgram = 5;
    constexpr std::size_t afterBank = 6;
    constexpr std::size_t nameBytes = 16;
    constexpr std::size_t afterChannels = 7;
    switch (body_[3]) {
      case 1: return readKeyDump(afterProgram + nameBytes);
      case 2: return readKeyChanges(afterProgram);
      case 4: return readKeyDump(afterBank + nameBytes);
      case 5: return readOctave(dumpData(afterBank + nameBytes, 12), 0xFFFF);
      case 6: return readOctave(dumpData(afterBank + nameBytes, 24), 0xFFFF);
      case 7: return readKeyChanges(afterBank);
      case 8:
      case 9:
        if (body_.size() != afterChannels + (body_[3] == 8 ? 12 : 24)) return;
        return readOctave(body_.subspan(afterChannels),
                          static_cast<std::uint16_t>(body_[4] << 14 | body_[5] << 7 | body_[6]));
      default: return;
    }
  }

  /// Empty when the length is wrong. Some programs leave the checksum out.
  std::span<const std::uint8_t> dumpData(std::size_t start, std::size_t size) const {
    const bool fits = body_.size() == start + size || body_.size() == start + size + 1;
    return fits ? body_.subspan(start, size) : std::span<const std::uint8_t>();
  }

  void readKeyDump(std::size_t start) {
    const std::span<const std::uint8_t> pitches = dumpData(start, 3 * storage_.size());
    for (std::size_t key = 0; 3 * key < pitches.size(); ++key) addKey(key, pitches.subspan(3 * key, 3));
  }

  void readKeyChanges(std::size_t countAt) {
    if (body_.size() <= countAt || body_.size() != countAt + 1 + 4 * std::size_t{body_[countAt]}) return;
    for (std::size_t at = countAt + 1; at < body_.size(); at += 4) addKey(body_[at], body_.subspan(at + 1, 3));
  }

  void addKey(std::size_t key, std::span<const std::uint8_t> pitch) {
    constexpr std::uint32_t noChange = 0x1FFFFF;
    const std::uint32_t value = std::uint32_t{pitch[0]} << 14 | fourteenBits(pitch[1], pitch[2]);
    if (value == noChange) return;
    MidiMessage& message = add(Kind::keyTuning);
    message.data1 = static_cast<std::uint8_t>(key);
    message.value = value;
  }

  /// Twelve offsets: of one byte, in cents from -64, or of two.
  void readOctave(std::span<const std::uint8_t> offsets, std::uint16_t channels) {
    for (std::size_t pitchClass = 0; pitchClass < 12 && !offsets.empty(); ++pitchClass) {
      MidiMessage& message = add(Kind::octaveTuning);
      message.data1 = static_cast<std::uint8_t>(pitchClass);
      message.channels = channels;
      message.value = offsets.size() == 24 ? fourteenBits(offsets[2 * pitchClass], offsets[2 * pitchClass + 1])
                                           : ((offsets[pitchClass] + 100U - 64U) * 8192U + 50U) / 100U;
    }
  }

  std::span<const std::uint8_t> body_;
  DecodedSysEx& storage_;
  std::size_t count_ = 0;
};

}  // namespace

std::span<const MidiMessage> decodeSysEx(std::span<const std::uint8_t> body, DecodedSysEx& storage) noexcept {
  return SysExDecoder(body, storage).decode();
}

}  // namespace ringdown

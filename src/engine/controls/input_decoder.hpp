// The meanings that take more than one MIDI message, for one input.
#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "midi/controllers.hpp"

namespace ringdown {

class InputDecoder {
 public:
  /// What was sent ahead of a note.
  struct NotePrefix {
    int fineVelocity = 0;
    std::optional<int> glideFromKey;
  };

  /// Remembers a controller's seven bits.
  void hear(int channel, int number, int value, std::uint64_t frame) noexcept {
    if (number < cc::fineOffset) coarse_[number] = {channel, value, frame};
    if (number == cc::bank) banks_[channel][0] = value;
    if (number == cc::bankFine) banks_[channel][1] = value;
    if (number == cc::fineVelocity) prefixes_[channel].fineVelocity = value;
    if (number == cc::portamentoKey) prefixes_[channel].glideFromKey = value;
  }

  /// If `number` can be the low bits of a controller that was sent since `sinceFrame`, that controller's value.
  std::optional<int> coarseValueFor(int channel, int number, std::uint64_t sinceFrame = 0) const noexcept {
    if (number <= cc::bankFine || number >= 2 * cc::fineOffset || number == cc::dataEntryFine) return {};
    const Coarse& coarse = coarse_[number - cc::fineOffset];
    return coarse.channel == channel && coarse.frame >= sinceFrame ? std::optional(coarse.value) : std::nullopt;
  }

  NotePrefix takePrefix(int channel) noexcept {
    const NotePrefix prefix = prefixes_[channel];
    prefixes_[channel] = {};
    return prefix;
  }

  void restartClock() noexcept {
    for (Coarse& coarse : coarse_) coarse.frame = 0;
  }

  /// Keyboards count banks in either byte, and none has more than 128 of them.
  int bank(int channel) const noexcept { return banks_[channel][1] != 0 ? banks_[channel][1] : banks_[channel][0]; }

 private:
  struct Coarse {
    int channel = -1;
    int value = 0;
    std::uint64_t frame = 0;
  };

  std::array<Coarse, cc::fineOffset> coarse_{};
  std::array<std::array<int, 2>, 16> banks_{};
  std::array<NotePrefix, 16> prefixes_{};
};

}  // namespace ringdown

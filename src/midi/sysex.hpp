// The system exclusive messages that Ringdown obeys: master volume, the GM, GS and XG resets, and MIDI tuning.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

#include "midi/message.hpp"

namespace ringdown {

/// The longest is a single-note tuning change of 127 keys.
inline constexpr std::size_t maxSysExBytes = 7 + 127 * 4;

/// Room for a tuning of every key.
using DecodedSysEx = std::array<MidiMessage, 128>;

/// `body` is what lies between F0 and F7. Returns the part of `storage` that it filled: none for a message that is
/// unknown or has the wrong length. Device numbers, tuning programs and checksums are ignored.
std::span<const MidiMessage> decodeSysEx(std::span<const std::uint8_t> body, DecodedSysEx& storage) noexcept;

}  // namespace ringdown

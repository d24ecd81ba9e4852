#pragma once

#include <algorithm>
#include <array>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <span>

#include "session/timing.hpp"

namespace ringdown {

/// Tells a keyboard's message when it comes a second time, through a program such as PipeWire's bridge or a DAW.
/// Subscriptions cannot show this, since a program that reads a keyboard may or may not pass it on.
class EchoFilter {
 public:
  /// A whole message from a keyboard.
  void hear(std::span<const std::uint8_t> bytes, LiveClock::time_point time) {
    if (mayBeDropped(bytes)) heard_[count_++ % heard_.size()] = {packed(bytes), time};
  }

  /// A whole message from a program. Each that was heard accounts for one echo.
  bool isEcho(std::span<const std::uint8_t> bytes, LiveClock::time_point time) {
    constexpr std::chrono::milliseconds longestDetour(100);
    if (!mayBeDropped(bytes)) return false;
    const auto isOriginal = [&](const Heard& one) {
      return one.bits == packed(bytes) && time - one.time < longestDetour;
    };
    const auto original = std::find_if(heard_.begin(), heard_.end(), isOriginal);
    if (original == heard_.end()) return false;
    *original = {};
    return true;
  }

 private:
  struct Heard {
    std::uint32_t bits = 0;
    LiveClock::time_point time;
  };

  /// Never what lifts a key or a pedal, so that a wrong guess cannot leave one down.
  static bool mayBeDropped(std::span<const std::uint8_t> bytes) {
    if (bytes.empty() || bytes.size() > 3 || bytes[0] < 0x90) return false;
    const int kind = bytes[0] & 0xF0;
    const bool liftsPedal = kind == 0xB0 && bytes.size() == 3 && (bytes[1] == 64 || bytes[1] == 66) && bytes[2] < 64;
    return !liftsPedal && !(kind == 0x90 && bytes.back() == 0);
  }

  static std::uint32_t packed(std::span<const std::uint8_t> bytes) {
    std::uint32_t bits = 0;
    for (const std::uint8_t byte : bytes) bits = bits << 8 | byte;
    return bits;
  }

  std::array<Heard, 256> heard_{};
  std::size_t count_ = 0;
};

}  // namespace ringdown

// Catches the control that the player moves, for MIDI learn.
#pragma once

#include <atomic>
#include <cstdint>
#include <optional>

#include "midi/message.hpp"

namespace ringdown {

/// A fader is any controller but the pedals that hold notes. A switch may be one of those, or a key.
enum class Learning { nothing, fader, aSwitch };

struct CaughtControl {
  bool isKey = false;
  std::uint8_t number = 0;
  std::uint8_t channel = 0;
  std::uint8_t input = 0;
};

class Learner {
 public:
  /// Any thread. `request` is the number given to start().
  std::optional<CaughtControl> caught(std::uint32_t request) const noexcept;

  // The audio thread.

  void start(Learning what, std::uint32_t request) noexcept;
  /// A keyboard that changes its program sends volume, pan and more along with it.
  void passOverUntil(std::uint64_t frame) noexcept { deafUntilFrame_ = frame; }
  /// Offers a note-on or a controller. True if it is the one being learned, which then does nothing else.
  bool takes(MidiMessage message, int input, std::uint64_t frame) noexcept;
  /// Whether it has caught this controller.
  bool holds(int controller) const noexcept;

 private:
  struct alignas(8) Catch {
    std::uint32_t request = 0;
    CaughtControl control;
  };

  Learning what_ = Learning::nothing;
  std::uint32_t request_ = 0;
  std::uint64_t deafUntilFrame_ = 0;
  std::atomic<Catch> caught_{Catch{0, {}}};
};

}  // namespace ringdown

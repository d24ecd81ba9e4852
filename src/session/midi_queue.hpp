#pragma once

#include <array>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <optional>

#include "midi/message.hpp"
#include "session/timing.hpp"

namespace ringdown {

/// Carries one input's messages, with their times, from one thread to the audio thread, without locks or allocation.
///
/// When a flood fills it, new notes, clock and SysEx are dropped. Everything else spills into a table with a cell for
/// each key and control, so no note-off and no pedal-up is lost, and each control ends at its last value.
class MidiQueue {
 public:
  static constexpr std::size_t capacity = 4096;
  /// Asks, in its turn, for the input's keys and pedals to be lifted.
  static constexpr MidiMessage releaseMarker{0xFF, 0, 0};

  void push(MidiMessage message, MidiTime time = {}) noexcept;

  /// Offers the oldest messages with their times, up to `budget` and whatever has spilled, until `receive` returns
  /// false for one that is not yet due. True when none is left.
  template <typename Receiver>
  bool drain(std::size_t budget, const Receiver& receive) noexcept {
    const std::uint32_t spilled = spilled_.load(std::memory_order_acquire);
    const std::size_t end = pushed_.load(std::memory_order_acquire);
    std::size_t next = drained_.load(std::memory_order_relaxed);
    for (; budget > 0 && next != end; --budget, ++next) {
      const Entry& entry = ring_[next % capacity];
      if (!receive(entry.message, entry.time)) break;
    }
    drained_.store(next, std::memory_order_release);
    if (next != end) return false;
    if (spilled != swept_.load(std::memory_order_relaxed)) {
      for (std::atomic<std::uint32_t>& cell : spill_) {
        if (cell.load(std::memory_order_relaxed) == 0) continue;
        const std::uint32_t bits = cell.exchange(0, std::memory_order_relaxed);
        if ((bits & cameUpMark) != 0) receive(unpack(bits & ~0xFFU), MidiTime());
        receive(unpack(bits), MidiTime());
      }
      swept_.store(spilled, std::memory_order_release);
    }
    return true;
  }

  /// True once after notes were dropped.
  bool takeFlooded() noexcept { return flooded_.exchange(false); }

  static std::uint32_t pack(MidiMessage message) noexcept {
    return static_cast<std::uint32_t>(message.status << 16 | message.data1 << 8 | message.data2);
  }
  static MidiMessage unpack(std::uint32_t bits) noexcept {
    return {static_cast<std::uint8_t>(bits >> 16), static_cast<std::uint8_t>(bits >> 8),
            static_cast<std::uint8_t>(bits)};
  }

 private:
  struct Entry {
    MidiMessage message;
    MidiTime time;
  };

  /// A channel's cells, in the order in which they are passed on.
  enum Cell : std::size_t { keys = 0, program = 128, pressure, bend, controls };
  static constexpr std::size_t cellsPerChannel = controls + 128;
  /// After the channels' cells.
  enum SystemCell : std::size_t { transport = 16 * cellsPerChannel, release, cellCount };
  static constexpr std::uint32_t cameUpMark = 1U << 24;
  static std::optional<std::size_t> cellFor(MidiMessage message) noexcept;

  std::array<Entry, capacity> ring_{};
  std::atomic<std::size_t> pushed_ = 0;
  std::atomic<std::size_t> drained_ = 0;
  std::array<std::atomic<std::uint32_t>, cellCount> spill_{};
  // While these differ the sender keeps to the table, so that nothing overtakes what is in it.
  std::atomic<std::uint32_t> spilled_ = 0;
  std::atomic<std::uint32_t> swept_ = 0;
  std::atomic<bool> flooded_ = false;
};

}  // namespace ringdown

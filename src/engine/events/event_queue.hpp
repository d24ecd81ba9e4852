#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>

#include "midi/message.hpp"

namespace ringdown {

struct Event {
  std::uint64_t frame = 0;  ///< Since the engine began.
  int input = 0;
  MidiMessage message;
};

/// Items that wait for their frame, on the audio thread. Those of one frame keep the order in which they came.
template <class Item, std::size_t capacity>
class TimedQueue {
 public:
  bool isFull() const noexcept { return count_ == capacity; }
  /// The frame of the earliest, or the end of time.
  std::uint64_t nextFrame() const noexcept { return count_ > 0 ? items_[first_].frame : UINT64_MAX; }

  void push(const Item& item) noexcept {
    std::size_t place = count_++;
    for (; place > 0 && at(place - 1).frame > item.frame; --place) at(place) = at(place - 1);
    at(place) = item;
  }

  /// The earliest, if it is due. A full queue gives one up early rather than lose any.
  std::optional<Item> take(std::uint64_t now) noexcept {
    return nextFrame() <= now || isFull() ? std::optional(pop()) : std::nullopt;
  }

  Item pop() noexcept {
    const Item item = at(0);
    first_ = (first_ + 1) % capacity;
    --count_;
    return item;
  }

 private:
  Item& at(std::size_t place) noexcept { return items_[(first_ + place) % capacity]; }

  std::array<Item, capacity> items_{};
  std::size_t first_ = 0;
  std::size_t count_ = 0;
};

using EventQueue = TimedQueue<Event, 4096>;

}  // namespace ringdown

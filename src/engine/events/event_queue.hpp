#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>

#include "midi/message.hpp"

namespace ringdown {

struct Event {
  std::uint64_t frame = 0;  ///< Since the engine began.
  int input = 0;
  MidiMessage message;
};

/// Events that wait for their frame, on the audio thread. Those of one frame keep the order in which they came.
class EventQueue {
 public:
  bool isFull() const noexcept { return count_ == capacity; }
  /// The frame of the earliest, or the end of time.
  std::uint64_t nextFrame() const noexcept { return count_ > 0 ? events_[first_].frame : UINT64_MAX; }

  void push(const Event& event) noexcept {
    std::size_t place = count_++;
    for (; place > 0 && at(place - 1).frame > event.frame; --place) at(place) = at(place - 1);
    at(place) = event;
  }

  Event pop() noexcept {
    const Event event = at(0);
    first_ = (first_ + 1) % capacity;
    --count_;
    return event;
  }

 private:
  static constexpr std::size_t capacity = 4096;

  Event& at(std::size_t place) noexcept { return events_[(first_ + place) % capacity]; }

  std::array<Event, capacity> events_{};
  std::size_t first_ = 0;
  std::size_t count_ = 0;
};

}  // namespace ringdown

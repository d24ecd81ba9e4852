#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "engine/events/event_queue.hpp"

namespace ringdown {

/// A Sequence in frames from its start. The controlling thread frees it once it is retired.
struct Playback {
  std::vector<Event> events;
  std::uint64_t frames = 0;
  std::size_t next = 0;
  std::uint64_t startFrame = 0;
  std::atomic<bool> retired{false};
};

}  // namespace ringdown

// What the controlling thread asks of the audio thread, in order.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <deque>

#include "engine/controls/learner.hpp"

namespace ringdown {

struct Playback;
struct ShowInstance;

struct EngineCommand {
  enum class Kind { adoptShow, select, rebind, learn, setTempo, tap, announcePosition, play, panic, fadeOut };

  Kind kind{};
  ShowInstance* show = nullptr;
  std::size_t song = 0;
  Learning learning = Learning::nothing;
  std::uint32_t request = 0;
  Playback* playback = nullptr;
  double bpm = 0;
};

/// Never full, and only the controlling thread allocates or frees. It uses no fences, so ThreadSanitizer can check it.
class CommandQueue {
 public:
  /// The controlling thread.
  void push(const EngineCommand& command) {
    while (&links_.front() != obeyed_.load(std::memory_order_acquire)) links_.pop_front();
    Link& last = links_.back();
    Link& added = links_.emplace_back();
    added.command = command;
    last.next.store(&added, std::memory_order_release);
  }

  /// The audio thread: the oldest command, or null.
  const EngineCommand* peek() const noexcept {
    const Link* link = waiting();
    return link != nullptr ? &link->command : nullptr;
  }
  void pop() noexcept { obeyed_.store(waiting(), std::memory_order_release); }

 private:
  struct Link {
    EngineCommand command;
    std::atomic<const Link*> next{nullptr};
  };

  const Link* waiting() const noexcept {
    return obeyed_.load(std::memory_order_relaxed)->next.load(std::memory_order_acquire);
  }

  std::deque<Link> links_ = std::deque<Link>(1);
  std::atomic<const Link*> obeyed_{&links_.front()};
};

}  // namespace ringdown

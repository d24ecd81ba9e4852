// What the controller asks of the audio thread, in order.
#pragma once

#include <atomic>
#include <cstddef>
#include <deque>

namespace ringdown {

struct Playback;
struct PatchInstance;

struct EngineCommand {
  enum class Kind { edit, select, play, panic, fadeOut };

  Kind kind{};
  std::size_t slot = 0;
  PatchInstance* blending = nullptr;
  PatchInstance* settled = nullptr;
  Playback* playback = nullptr;
};

/// Never full, and only the controller allocates or frees. It uses no fences, so ThreadSanitizer can check it.
class CommandQueue {
 public:
  /// The controller.
  void push(const EngineCommand& order) {
    while (&links_.front() != obeyed_.load(std::memory_order_acquire)) links_.pop_front();
    Link& last = links_.back();
    Link& added = links_.emplace_back();
    added.order = order;
    last.next.store(&added, std::memory_order_release);
  }

  /// The audio thread: the oldest order, or null.
  const EngineCommand* peek() const noexcept {
    const Link* link = waiting();
    return link != nullptr ? &link->order : nullptr;
  }
  void pop() noexcept { obeyed_.store(waiting(), std::memory_order_release); }

 private:
  struct Link {
    EngineCommand order;
    std::atomic<const Link*> next{nullptr};
  };

  const Link* waiting() const noexcept {
    return obeyed_.load(std::memory_order_relaxed)->next.load(std::memory_order_acquire);
  }

  std::deque<Link> links_ = std::deque<Link>(1);
  std::atomic<const Link*> obeyed_{&links_.front()};
};

}  // namespace ringdown

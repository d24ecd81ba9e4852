#pragma once

#include <atomic>
#include <cstdint>
#include <optional>
#include <utility>

#include "patch/patch.hpp"

namespace ringdown {

/// Who moved a control. What a MIDI file moves is only borrowed.
enum class Mover { player, file };

/// A controller's new value, in 14 bits, and the one before it.
struct ControllerMove {
  int value = 0;
  std::optional<int> previous;
  Mover mover = Mover::player;
};

/// Where a param stands. It outlives reloads that leave the param's value alone, and either thread may move it.
class Knob {
 public:
  /// `serial` tells it from an earlier knob of the same param.
  Knob(double value, std::uint64_t serial) : value_(value), serial_(serial), isClaimed_(serial > 0) {}

  std::uint64_t serial() const { return serial_; }
  /// The controlling thread: true once, for the first knob of its param.
  bool claim() { return !std::exchange(isClaimed_, true); }
  double value() const noexcept { return value_.load(std::memory_order_relaxed); }
  void set(double value) noexcept { value_.store(value, std::memory_order_relaxed); }

  /// The controller that the player has given it, or -1.
  int learned() const noexcept { return learned_.load(std::memory_order_relaxed); }
  void learn(int controller) noexcept { learned_.store(controller, std::memory_order_relaxed); }

  // The audio thread. These do nothing to a param with no bounds.

  void follow(const Param& param, const ControllerMove& move) noexcept;
  /// Follows only from when the controller meets the knob, so that the value never jumps.
  void pickUp(const Param& param, const ControllerMove& move) noexcept;
  /// By an encoder's detents: 127 from end to end, and at least a step each.
  void nudge(const Param& param, int detents, Mover mover) noexcept;
  /// Undoes what a file did, unless the player has moved it since.
  void giveBack() noexcept;

 private:
  void moveTo(double wanted, Mover mover) noexcept;

  std::atomic<double> value_;
  std::atomic<int> learned_{-1};
  std::uint64_t serial_;
  bool isClaimed_;
  double beforeFile_ = 0;
  std::optional<double> fromFile_;
};

static_assert(std::atomic<double>::is_always_lock_free);

}  // namespace ringdown

#pragma once

#include <atomic>
#include <cstdint>

#include "patch/patch.hpp"

namespace ringdown {

/// Where a param stands. It outlives reloads that leave the param's value alone, and either thread may move it.
class Knob {
 public:
  /// `serial` tells it from an earlier knob of the same param.
  Knob(double value, std::uint64_t serial) : value_(value), serial_(serial) {}

  std::uint64_t serial() const { return serial_; }
  double value() const noexcept { return value_.load(std::memory_order_relaxed); }
  void set(double value) noexcept { value_.store(value, std::memory_order_relaxed); }

  /// The controller that the player has given it, or -1.
  int learned() const noexcept { return learned_.load(std::memory_order_relaxed); }
  void learn(int controller) noexcept { learned_.store(controller, std::memory_order_relaxed); }

  /// Audio thread: follows the learned controller, but only from when that meets the knob, so the value never jumps.
  void pickUp(const Param& param, int controller, double position) noexcept;

 private:
  std::atomic<double> value_;
  std::atomic<int> learned_{-1};
  std::uint64_t serial_;
  int lastController_ = -1;
  double lastPosition_ = 0;
  double lastWritten_ = unbounded;
};

static_assert(std::atomic<double>::is_always_lock_free);

}  // namespace ringdown

#pragma once

#include <optional>

#include "live/devices.hpp"
#include "live/performance.hpp"
#include "live/signals.hpp"

namespace ringdown {

/// A performance on real devices and in a terminal, from the first sound to the fade at the end.
class Stage {
 public:
  /// Throws Error when a patch does not load.
  explicit Stage(PerformanceOptions options);
  Stage(const Stage&) = delete;
  Stage& operator=(const Stage&) = delete;
  ~Stage();

  Control& control() { return performance_; }

  /// Plays until a signal comes or the time is up. Call it on the main thread. Throws Error when no device opens.
  void play(const DeviceOptions& options, std::optional<double> seconds);

 private:
  void fadeAndFinish();

  Signals signals_;
  Log log_;
  Performance performance_;
};

}  // namespace ringdown

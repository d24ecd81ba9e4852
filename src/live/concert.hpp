#pragma once

#include <optional>

#include "live/devices.hpp"
#include "live/performance.hpp"
#include "live/signals.hpp"

namespace ringdown {

/// A performance on real devices and in a terminal, from the first sound to the fade at the end.
class Concert {
 public:
  /// Throws Error when a patch does not load.
  Concert(PerformanceOptions options, const DeviceOptions& devices);
  Concert(const Concert&) = delete;
  Concert& operator=(const Concert&) = delete;
  ~Concert();

  Control& control() { return performance_; }

  /// Plays until a signal comes or the time is up. Call it on the main thread. Throws Error when no device opens.
  void play(std::optional<double> seconds);

 private:
  void fadeAndFinish();

  DeviceOptions deviceOptions_;
  Signals signals_;
  Log log_;
  Performance performance_;
};

}  // namespace ringdown

#pragma once

#include <optional>

#include "devices/devices.hpp"
#include "session/session.hpp"
#include "terminal/stop_signals.hpp"

namespace ringdown {

/// A session on real devices and in a terminal, from the first sound to the fade at the end.
class LiveApp {
 public:
  /// Throws Error when a patch does not load.
  LiveApp(SessionOptions options, const DeviceOptions& devices);
  LiveApp(const LiveApp&) = delete;
  LiveApp& operator=(const LiveApp&) = delete;
  ~LiveApp();

  SessionControl& control() { return session_; }

  /// Plays until a signal comes or the time is up. Call it on the main thread. Throws Error when no device opens.
  void play(std::optional<double> seconds);

 private:
  void fadeAndFinish();

  DeviceOptions deviceOptions_;
  StopSignals signals_;
  Log log_;
  Session session_;
};

}  // namespace ringdown

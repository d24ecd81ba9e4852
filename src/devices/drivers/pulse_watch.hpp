#pragma once

#include <memory>

namespace ringdown {

/// Tells when PulseAudio's devices or its defaults change. RtAudio does not, and cannot follow the default, since it
/// always names the sink. Without libpulse's headers it tells nothing.
class PulseWatch {
 public:
  /// Asks PipeWire not to move our streams to another device when theirs goes. This goes through the
  /// environment, so call it before any thread is started.
  static void pinStreams();

  PulseWatch();
  PulseWatch(const PulseWatch&) = delete;
  PulseWatch& operator=(const PulseWatch&) = delete;
  ~PulseWatch();

  /// Whether anything may have changed since the last call. It never waits for the server.
  bool takeChanged();
  /// Has the server end the pinned streams. One with no device blocks RtAudio's thread, and so its closing, for ever.
  void endPinnedStreams();

 private:
  struct Connection;
  std::unique_ptr<Connection> connection_;
};

}  // namespace ringdown

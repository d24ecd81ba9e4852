#pragma once

#include <atomic>
#include <memory>
#include <string>
#include <thread>
#include <vector>

#include "session/midi_queue.hpp"

class RtMidiOut;

namespace ringdown {

/// Carries MIDI clock from the audio thread to a ClockOutput, each message with the time when its frame is heard.
struct ClockQueue {
  MidiQueue messages;
  std::atomic<bool> hasReader = false;
};

/// Sends MIDI clock on ALSA or Core MIDI, from a thread that sleeps until each message is due. ALSA's own queues tick
/// only once a millisecond.
class ClockOutput {
 public:
  /// Throws Error when the API does not work here.
  ClockOutput(const std::string& api, ClockQueue& queue);
  ClockOutput(const ClockOutput&) = delete;
  ClockOutput& operator=(const ClockOutput&) = delete;
  ~ClockOutput();

  /// With ALSA's addresses, so a name changes when its device is replugged.
  std::vector<std::string> destinations();
  /// Throws Error.
  void connect(const std::string& destination);
  void disconnect();

 private:
  void sendWhenDue();

  ClockQueue& queue_;
  std::unique_ptr<RtMidiOut> client_;
  std::atomic<bool> sending_ = false;
  std::thread thread_;
};

}  // namespace ringdown

#pragma once

#include <chrono>
#include <memory>
#include <set>
#include <string>
#include <vector>

#include "devices/audio_supervisor.hpp"
#include "devices/clock_supervisor.hpp"
#include "devices/drivers/jack_server.hpp"
#include "devices/drivers/quiet_libraries.hpp"
#include "devices/jack_wiring.hpp"
#include "devices/midi_supervisor.hpp"

namespace ringdown {

struct DeviceOptions {
  AudioRequest audio;
  std::vector<std::string> midiInputs;  ///< Empty for all.
  std::string clockOutput;              ///< Empty for none.
};

/// All the devices of a session. It belongs to the main thread, where macOS announces MIDI ports, and may block
/// for as long as a sound server is frozen.
class Devices {
 public:
  /// Starts the sound, which `callback` renders, or begins to wait for its device. Throws Error, as poll() may
  /// while it waits.
  Devices(const DeviceOptions& options, Session& session, AudioCallback& callback, Log& log);
  Devices(const Devices&) = delete;
  Devices& operator=(const Devices&) = delete;
  ~Devices();

  /// Waits a hundredth of a second, then follows whatever has come or gone.
  void poll();

 private:
  using Clock = std::chrono::steady_clock;

  void followJack(Clock::time_point now);
  void leaveDeadJack();
  void scan(Clock::time_point now);

  QuietLibraries quiet_;
  std::unique_ptr<JackServer> jack_;
  std::unique_ptr<ClockSupervisor> clock_;
  AudioSupervisor audio_;
  MidiSupervisor midi_;
  JackWiring wiring_;
  int wiredOpenings_ = 0;
  Clock::time_point nextScan_;
  Clock::time_point nextJackAttempt_;
};

}  // namespace ringdown

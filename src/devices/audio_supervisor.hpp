#pragma once

#include <chrono>
#include <memory>
#include <optional>
#include <string>

#include "base/error.hpp"
#include "devices/audio_choice.hpp"
#include "devices/drivers/audio_stream.hpp"
#include "devices/drivers/jack_server.hpp"
#include "devices/drivers/pulse_watch.hpp"
#include "session/session.hpp"

namespace ringdown {

/// What the player asked for. Empty texts and zeros leave the choice to us.
struct AudioRequest {
  std::string api;
  std::string output;
  std::optional<std::string> input;
  int sampleRate = 0;
  int bufferFrames = 0;
  bool waits = false;  ///< For a device that is missing or busy at the start.
};

/// The device is missing or cannot be opened, which may pass.
class NoAudioDevice : public Error {
 public:
  using Error::Error;
};

/// Opens an audio device for a session, notices when it fails, and opens it again when it returns.
/// `jack` is null while no JACK server is running.
class AudioSupervisor {
 public:
  AudioSupervisor(AudioRequest request, Session& session, AudioCallback& callback, ClockQueue* clockOut, Log& log);

  /// Takes the first API that works. Throws an Error that lists the choices, unless it is to wait for a device.
  void start(JackServer* jack);
  /// Call about a hundred times a second. While it waits for the first device, it may throw as start() does.
  void poll(JackServer* jack);
  /// Call before anything else touches JACK again.
  void jackHasGone();

  bool onJack() const { return settings_.output.api == "jack"; }
  /// Rises each time the device is opened.
  int openings() const { return openings_; }
  /// False from early in a stall on.
  bool running() const { return stream_ && !lostAt_ && stalledSeconds_ < 0.2; }

 private:
  using Clock = std::chrono::steady_clock;

  void startOnAnyApi(JackServer* jack);
  void announce(int wantedRate);
  void open(AudioSettings settings, JackServer* jack);
  void close();
  void reopen(JackServer* jack);
  void watch(const JackServer* jack, double elapsedSeconds);
  void followJackDevice(const JackServer& jack);
  void followPulse();
  void lose(const std::string& cause);
  void adviseOnPriority();
  std::string description() const;

  AudioRequest request_;
  Session& session_;
  AudioCallback& callback_;
  ClockQueue* clockOut_;
  Log& log_;
  AudioSettings settings_;  ///< Of the latest opening.
  std::unique_ptr<AudioStream> stream_;
  KnownDevice output_;
  KnownDevice input_;
  std::unique_ptr<PulseWatch> pulse_;
  int openings_ = 0;
  bool started_ = false;
  std::string waitingFor_;  ///< As last said.
  int sightingsPastServer_ = 0;
  bool jackDeviceAway_ = false;
  bool advised_ = false;

  Clock::time_point lastPoll_;
  Clock::time_point nextAttempt_;
  Clock::time_point nextJackLook_;
  std::optional<Clock::time_point> lostAt_;
  bool silenced_ = false;
  std::uint64_t seenBuffers_ = 0;
  std::uint64_t jackCyclesAtLastBuffer_ = 0;
  double stalledSeconds_ = 0;
  double soundSeconds_ = 0;
};

}  // namespace ringdown

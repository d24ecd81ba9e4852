#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>

#include "devices/drivers/audio_device.hpp"
#include "session/audio_callback.hpp"

namespace ringdown {

struct ClockQueue;

struct AudioSettings {
  enum class Wiring { toDevice, none };

  AudioDevice output;
  AudioDevice input;  ///< With no channels for none.
  int sampleRate = 0;
  int bufferFrames = 0;              ///< 0 for the least that is safe on the API.
  Wiring wiring = Wiring::toDevice;  ///< What JACK ports are connected to at first.
  ClockQueue* clockOut = nullptr;    ///< Null to send no MIDI clock.
};

/// One opening of an audio device. It does not recover: its owner watches it and makes another.
class AudioStream {
 public:
  enum class Priority { unknown, realTime, refused };

  /// `jack` is null when no JACK server is running, and must otherwise last until start() returns. Throws Error.
  AudioStream(const AudioSettings& wanted, AudioCallback& callback, JackServer* jack);
  AudioStream(const AudioStream&) = delete;
  AudioStream& operator=(const AudioStream&) = delete;
  /// May block for as long as the device's server is frozen. The callback is not called once this has begun.
  ~AudioStream();

  /// With the rate and the buffer size that the device really gave.
  const AudioSettings& settings() const;
  /// Throws Error.
  void start();

  /// Buffers rendered so far.
  std::uint64_t buffers() const;
  /// Of the latest one: JACK may change it at any time.
  int bufferFrames() const;
  /// The device takes buffers far too fast to be playing them. They no longer reach the callback.
  bool racing() const;
  Priority priority() const;
  /// When JACK goes, RtAudio may close the stream from a thread of its own, and a second close would crash.
  void waitForSelfClose() const;

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace ringdown

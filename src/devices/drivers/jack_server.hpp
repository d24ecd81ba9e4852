// What RtAudio and RtMidi do not tell about JACK: whether it lives, and what is wired to what.
#pragma once

#include <cstdint>
#include <memory>
#include <set>
#include <string>
#include <vector>

#include "devices/drivers/audio_device.hpp"

namespace ringdown {

/// A client that only watches. Once gone(), it and every other client should be destroyed before a new one is made.
///
/// Questions are better put to this than to RtAudio, which opens and closes a client for each, and JACK is slow at
/// both.
class JackServer {
 public:
  /// The MIDI and audio clients each have a port of this name, and a wire between the two puts them in order.
  static constexpr const char* syncPort = "sync";
  /// The audio client's, with `--clock-out`.
  static constexpr const char* clockPort = "clock";

  /// False when the program was built without the headers of JACK.
  static bool supported();
  /// PipeWire's JACK lets a client ask for a buffer size, and otherwise gives a long one. 0 asks for a short one. It
  /// goes through the environment, so call it before any thread is started.
  static void suggestBufferSize(int frames);
  /// Null when no server runs.
  static std::unique_ptr<JackServer> connect();

  JackServer() = default;
  JackServer(const JackServer&) = delete;
  JackServer& operator=(const JackServer&) = delete;
  virtual ~JackServer() = default;

  /// "ringdown", or "ringdown-2" and so on while other copies of the program are running.
  virtual const std::string& clientName() const = 0;
  virtual bool gone() const = 0;
  /// Stands still while the server is frozen.
  virtual std::uint64_t cycles() const = 0;
  /// PipeWire may change it at any time. 0 once gone().
  virtual int sampleRate() const = 0;

  /// Each run of one client's audio ports, in JACK's order. The defaults are the first that are hardware.
  virtual std::vector<AudioDevice> audioDevices() const = 0;
  virtual std::vector<std::string> audioPortsOf(const std::string& device, Direction direction) const = 0;
  /// Makes this client an audio device with a plain name, which it returns, until removeStandIn().
  virtual std::string addStandIn() = 0;
  virtual void removeStandIn() = 0;

  /// Full names, as `client:port`.
  virtual std::vector<std::string> ports() const = 0;
  /// As for audio, the inputs are the ports that we could hear.
  virtual std::vector<std::string> midiPorts(Direction direction) const = 0;
  virtual bool hasPort(const std::string& port) const = 0;
  /// Joined by spaces.
  virtual std::string aliasesOf(const std::string& port) const = 0;
  virtual std::set<std::string> peersOf(const std::string& port) const = 0;
  /// In either order. True when they are connected afterwards.
  virtual bool wire(const std::string& port, const std::string& peer) = 0;
  virtual void unwire(const std::string& source, const std::string& sink) = 0;
  /// Whether a port or a connection came or went since the last call.
  virtual bool takeChanged() = 0;
  /// The ports registered since the last call. One of them may have gone and come back between two looks.
  virtual std::set<std::string> takeArrivals() = 0;
};

}  // namespace ringdown

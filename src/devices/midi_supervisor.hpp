#pragma once

#include <map>
#include <memory>
#include <set>
#include <string>
#include <vector>

#include "devices/drivers/jack_server.hpp"
#include "devices/drivers/midi_client.hpp"
#include "devices/midi_choice.hpp"
#include "session/session.hpp"

namespace ringdown {

/// Keeps a session connected to the MIDI sources that are there, on every API that works, and offers a port on
/// each. `jack` is null while no JACK server is running.
class MidiSupervisor {
 public:
  /// `wanted` as chooseMidiSources() takes it.
  MidiSupervisor(std::vector<std::string> wanted, Session& session, Log& log);

  /// Connects what is there, and tells the player what is not.
  void start(JackServer* jack);
  /// Follows ports as they come and go. `arrivals` are the JACK ports that are new since last time.
  void scan(JackServer* jack, const std::set<std::string>& arrivals);
  /// Releases the notes of JACK sources that have been unwired, and wires those that have arrived.
  void checkWires(JackServer& jack, const std::set<std::string>& arrivals);
  /// Cheap; call about a hundred times a second.
  void poll();
  /// Call before anything else touches JACK again.
  void jackHasGone();

 private:
  /// One port of ours, and the input that it feeds.
  struct Listener {
    Listener(MidiInputs& all, int port) : inputs(all), input(port) {}
    Listener(const Listener&) = delete;
    Listener& operator=(const Listener&) = delete;
    ~Listener();

    MidiClient::Receiver receiver() const;

    MidiInputs& inputs;
    int input;
    std::unique_ptr<MidiClient> client;
    std::string label;            ///< Safe for a terminal.
    std::string jackPort;         ///< Empty on other APIs.
    std::set<std::string> peers;  ///< What JACK had wired to it at the last look.
    bool awaitsWire = true;
    bool floodReported = false;
    bool sysExReported = false;
  };

  std::unique_ptr<Listener> makeListener();
  void offerPort(const std::string& api, const std::string& clientName);
  void link(const MidiSource& source, const JackServer* jack);
  std::unique_ptr<Listener> makeLink(const MidiSource& source, const JackServer* jack);
  void unlink(const MidiSource& source, JackServer* jack);

  void check(Listener& listener);
  std::vector<MidiSource> presentSources();
  void show();

  std::vector<std::string> wanted_;
  Session& session_;
  Log& log_;
  std::map<std::string, std::unique_ptr<Listener>> offered_;  ///< By API. Each also lists that API's sources.
  std::map<MidiSource, std::unique_ptr<Listener>> links_;
  /// JACK links whose source has gone. They are kept, since making a client is what takes the time.
  std::vector<std::unique_ptr<Listener>> spareLinks_;
  std::set<MidiSource> refused_;
  std::set<std::string> announcedPorts_;
  std::vector<std::string> shown_;
};

}  // namespace ringdown

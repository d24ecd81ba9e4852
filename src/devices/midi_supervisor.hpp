#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <set>
#include <string>
#include <vector>

#include "devices/drivers/jack_server.hpp"
#include "devices/midi_choice.hpp"
#include "session/session.hpp"

namespace ringdown {

/// Keeps a session connected to the MIDI sources that are there, on every API that works, and offers a port on each.
/// `jack` is null while no JACK server is running.
class MidiSupervisor {
 public:
  /// `wanted` are the names from `--midi-in`.
  MidiSupervisor(std::vector<std::string> wanted, Session& session, Log& log);

  /// Connects what is there, and tells the player what is not.
  void start(JackServer* jack);
  /// Follows ports as they come and go. `arrivals` are the JACK ports that are new since last time.
  void scan(JackServer* jack, const std::set<std::string>& arrivals);
  /// See MidiDriver. scan() does this too.
  void followWires(const std::set<std::string>& arrivals);
  /// Cheap; call about a hundred times a second.
  void poll();
  /// Call before anything else touches JACK again.
  void jackHasGone();

 private:
  struct OpenKeyboard {
    std::string name;
    bool floodReported = false;
    bool overrunReported = false;
  };

  std::shared_ptr<MidiInput> openKeyboard(const std::string& name);
  void openDrivers(JackServer* jack);
  std::vector<MidiSource> presentSources();
  void forgetLost(const std::vector<MidiSource>& present);
  void link(const MidiSource& source);
  void unlink(const MidiSource& source);
  void sayOnce(const std::string& text);
  void show(const std::vector<MidiSource>& present);

  MidiWishes wishes_;
  Session& session_;
  Log& log_;
  std::vector<MidiSource> links_;
  std::vector<MidiSource> refused_;
  std::set<std::string> said_;
  std::string failures_;  ///< Why each API that is not open is not.
  LiveClock::time_point nextDriverAttempt_;
  std::vector<std::string> shown_;

  std::mutex keyboardsMutex_;  ///< Drivers open and close keyboards from their own threads.
  std::map<int, OpenKeyboard> keyboards_;
  std::map<std::string, std::unique_ptr<MidiDriver>> drivers_;  ///< By API. Last, as they hold keyboards.
};

}  // namespace ringdown

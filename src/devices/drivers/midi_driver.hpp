// What the MIDI supervisor needs from ALSA, JACK and Core MIDI.
#pragma once

#include <functional>
#include <memory>
#include <set>
#include <string>
#include <vector>

#include "session/midi_inputs.hpp"

namespace ringdown {

class JackServer;

/// A port of a keyboard or a program that sends MIDI.
struct MidiSource {
  std::string api;
  std::string name;                  ///< The same after replugging. Twins share it.
  std::string id;                    ///< Tells it from every other on its API, for as long as it stays.
  bool linked = false;               ///< We have connected it.
  bool wiredByHand = false;          ///< Someone else has connected it to our public port.
  std::string aliases;               ///< JACK's other names for it, joined.
  std::vector<std::string> feeders;  ///< If it only passes messages on, as Midi Through does: the ids of its senders.

  bool operator==(const MidiSource&) const = default;
};

/// Gives an input to the source of that name, or null when all are taken. Dropping it releases its notes. For any
/// thread but a real-time one.
using KeyboardOpener = std::function<std::shared_ptr<MidiInput>(const std::string& name)>;

/// One MIDI API, with a public port for other programs. Messages arrive on a thread of its own; the calls below are
/// the main thread's.
class MidiDriver {
 public:
  MidiDriver() = default;
  MidiDriver(const MidiDriver&) = delete;
  MidiDriver& operator=(const MidiDriver&) = delete;
  virtual ~MidiDriver() = default;

  virtual std::string publicPort() const = 0;
  virtual std::vector<MidiSource> sources() = 0;
  /// Throws an Error that gives the cause.
  virtual void link(const MidiSource& source) = 0;
  /// Also for a source that has gone.
  virtual void unlink(const MidiSource& source) = 0;
  /// Releases the notes of sources that have been unwired, and wires those that have come back.
  virtual void followWires(const std::set<std::string>& /*newJackPorts*/) {}
};

/// The APIs that RtMidi was built with, such as "alsa", "jack" and "core".
std::vector<std::string> midiApis();
/// The first that is not JACK. Throws Error when there is none.
std::string systemMidiApi();

/// Throws Error when the API does not work here. `jack` is null while no server runs, and must outlast the driver.
std::unique_ptr<MidiDriver> openMidiDriver(const std::string& api, const std::string& clientName, JackServer* jack,
                                           const KeyboardOpener& openKeyboard);

// What that chooses from.
std::unique_ptr<MidiDriver> openRtMidi(const std::string& api, const std::string& clientName,
                                       const KeyboardOpener& openKeyboard);
std::unique_ptr<MidiDriver> openAlsaMidi(const std::string& clientName, const KeyboardOpener& openKeyboard);
std::unique_ptr<MidiDriver> openJackMidi(const std::string& clientName, JackServer& jack,
                                         const KeyboardOpener& openKeyboard);

/// RtMidi knows ports only by name and place, so it cannot tell which of two twins has gone. Their ids therefore all
/// change with their number, and those that stay are connected afresh.
std::vector<MidiSource> rtMidiSources(const std::string& api, const std::vector<std::string>& names);

/// Without the `client:port` numbers that ALSA's tools append, which change when a keyboard is plugged in again.
std::string stableMidiName(const std::string& name);

}  // namespace ringdown

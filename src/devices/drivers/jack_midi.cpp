// MIDI from JACK. RtMidi cannot do this part: it drops each event's frame, loses the notes after an unfinished SysEx,
// and runs in no order with the audio.
#ifdef RINGDOWN_HAS_JACK

#include <jack/jack.h>
#include <jack/midiport.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <thread>
#include <utility>

#include "base/error.hpp"
#include "devices/drivers/jack_lease.hpp"
#include "devices/drivers/jack_server.hpp"
#include "devices/drivers/midi_driver.hpp"

namespace ringdown {
namespace {

/// One client with a public port, and a port for each link so that its notes can be released apart from the rest.
/// An empty wire to the audio client makes JACK run this one first, so an event is played in the cycle that brought it.
class JackMidi final : public MidiDriver {
 public:
  JackMidi(jack_client_t* client, JackServer& jack, KeyboardOpener openKeyboard)
      : client_(client), name_(jack_get_client_name(client)), jack_(jack), openKeyboard_(std::move(openKeyboard)) {
    jack_set_process_callback(client_, onCycle, this);
    jack_on_shutdown(client_, onShutdown, nullptr);
  }
  ~JackMidi() override {
    if (!lease_.expired()) jack_client_close(client_);
  }

  void start() {
    listen(ports_[0], "in", publicPort());
    if (jack_activate(client_) != 0) throw Error("JACK would not start the client");
  }

  std::string publicPort() const override { return name_ + ":in"; }

  std::vector<MidiSource> sources() override {
    std::vector<MidiSource> found;
    for (const std::string& name : jack_.midiPorts(Direction::input)) {
      found.push_back(
          {"jack", name, name, portOf(name) != nullptr, ports_[0].peers.contains(name), jack_.aliasesOf(name)});
    }
    return found;
  }

  void link(const MidiSource& source) override {
    const auto isFree = [](const Port& port) { return port.source.empty(); };
    const auto port = std::find_if(ports_.begin() + 1, ports_.end(), isFree);
    if (port == ports_.end()) throw Error("too many are open; choose some with --midi-in");
    listen(*port, "link-" + std::to_string(port - ports_.begin()), source.name);
    port->source = source.id;
    port->awaitsWire = true;
    follow(*port, {});
  }

  void unlink(const MidiSource& source) override {
    Port* port = portOf(source.id);
    if (port == nullptr) return;
    port->target = nullptr;
    // Not for ever: JACK may have cancelled its thread in there.
    for (int steps = 0; steps < 1000 && inCycle_; ++steps) std::this_thread::sleep_for(std::chrono::milliseconds(1));
    port->input.reset();
    port->source.clear();
    for (const std::string& peer : jack_.peersOf(port->name)) jack_.unwire(peer, port->name);
    port->peers.clear();
  }

  void followWires(const std::set<std::string>& newJackPorts) override {
    runBeforeAudio();
    for (Port& port : ports_) {
      if (port.input) follow(port, newJackPorts);
    }
  }

 private:
  struct Port {
    std::atomic<jack_port_t*> handle = nullptr;  ///< Kept for the next source when this one goes.
    std::atomic<MidiInput*> target = nullptr;
    std::shared_ptr<MidiInput> input;
    std::string name;
    std::string source;           ///< Empty for the public port, and for one that is free.
    std::set<std::string> peers;  ///< At the last look.
    bool awaitsWire = false;
  };

  jack_port_t* registerPort(const std::string& name, unsigned long flags) {
    return jack_.gone() ? nullptr : jack_port_register(client_, name.c_str(), JACK_DEFAULT_MIDI_TYPE, flags, 0);
  }

  void listen(Port& port, const std::string& portName, const std::string& keyboardName) {
    if (port.handle == nullptr) port.handle = registerPort(portName, JackPortIsInput);
    if (port.handle == nullptr) throw Error("JACK has no room for another port");
    port.name = name_ + ":" + portName;
    port.input = openKeyboard_(keyboardName);
    port.target = port.input.get();
  }

  Port* portOf(const std::string& source) {
    const auto port = std::find_if(ports_.begin(), ports_.end(), [&](const Port& one) { return one.source == source; });
    return port == ports_.end() ? nullptr : &*port;
  }

  void follow(Port& port, const std::set<std::string>& newPorts) {
    const std::set<std::string> peers = jack_.peersOf(port.name);
    // The note-offs of a source that has been unwired will never come.
    const bool unwired = !std::includes(peers.begin(), peers.end(), port.peers.begin(), port.peers.end());
    if (unwired && port.input) port.input->release();
    port.peers = peers;
    if (port.source.empty()) return;
    // JACK refuses a wire until its source has started, and drops it when the source goes and comes back.
    port.awaitsWire = !peers.contains(port.source) && (port.awaitsWire || newPorts.contains(port.source));
    if (port.awaitsWire) jack_.wire(port.name, port.source);
  }

  void runBeforeAudio() {
    const std::string audioPort = jack_.clientName() + ":" + JackServer::syncPort;
    if (!jack_.hasPort(audioPort) || jack_.peersOf(audioPort).contains(name_ + ":" + JackServer::syncPort)) return;
    if (sync_ == nullptr) sync_ = registerPort(JackServer::syncPort, JackPortIsOutput);
    jack_.wire(name_ + ":" + JackServer::syncPort, audioPort);
  }

  static void onShutdown(void* /*user*/) {}

  static int onCycle(jack_nframes_t frames, void* user) {
    JackMidi& self = *static_cast<JackMidi*>(user);
    self.inCycle_ = true;
    if (jack_port_t* sync = self.sync_) jack_midi_clear_buffer(jack_port_get_buffer(sync, frames));
    // The arrival is for audio on another API. It may lie ahead, as all of a cycle's events come at its start.
    const std::chrono::duration<double> frame(1.0 / jack_get_sample_rate(self.client_));
    const auto lengthOf = [&](double count) { return std::chrono::duration_cast<LiveClock::duration>(count * frame); };
    const LiveClock::time_point cycleStart =
        LiveClock::now() - lengthOf(std::min(frames, jack_frames_since_cycle_start(self.client_)));
    for (const Port& port : self.ports_) {
      MidiInput* input = port.target;
      if (input == nullptr) continue;
      void* buffer = jack_port_get_buffer(port.handle, frames);
      jack_midi_event_t event{};
      for (std::uint32_t index = 0, count = jack_midi_get_event_count(buffer); index < count; ++index) {
        if (jack_midi_event_get(&event, buffer, index) != 0) continue;
        const jack_nframes_t place = std::min(event.time, frames - 1);
        input->receive({event.buffer, event.size}, {cycleStart + lengthOf(place), static_cast<int>(place)});
      }
    }
    self.inCycle_ = false;
    return 0;
  }

  jack_client_t* client_;
  JackLease lease_;
  std::string name_;
  JackServer& jack_;
  KeyboardOpener openKeyboard_;
  std::array<Port, 32> ports_;  ///< The public one first.
  std::atomic<jack_port_t*> sync_ = nullptr;
  std::atomic<bool> inCycle_ = false;
};

}  // namespace

std::unique_ptr<MidiDriver> openJackMidi(const std::string& clientName, JackServer& jack,
                                         const KeyboardOpener& openKeyboard) {
  jack_client_t* client = jack_client_open(clientName.c_str(), JackNoStartServer, nullptr);
  if (client == nullptr) throw Error("JACK is not running");
  auto driver = std::make_unique<JackMidi>(client, jack, openKeyboard);
  driver->start();
  return driver;
}

}  // namespace ringdown

#endif

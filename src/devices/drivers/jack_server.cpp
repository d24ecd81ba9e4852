#include "devices/drivers/jack_server.hpp"

#include <cstdlib>

void ringdown::JackServer::suggestBufferSize(int frames) {
  const int overridesTheUser = frames > 0 ? 1 : 0;
  setenv("PIPEWIRE_LATENCY", (std::to_string(frames > 0 ? frames : 256) + "/48000").c_str(), overridesTheUser);
}

#ifdef RINGDOWN_HAS_JACK

#include <jack/jack.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cerrno>
#include <chrono>
#include <filesystem>
#include <map>
#include <mutex>
#include <thread>
#include <utility>

#include "devices/drivers/jack_lease.hpp"

namespace ringdown {
namespace {

std::vector<std::string> takeJackNames(const char** names) {
  std::vector<std::string> copies;
  for (const char** name = names; name != nullptr && *name != nullptr; ++name) copies.emplace_back(*name);
  if (names != nullptr) jack_free(static_cast<void*>(names));
  return copies;
}

/// When a JACK 2 server starts, all who were waiting for it are let in at once. If one of them leaves again while our
/// first client is being opened, the library misses that, and the graph hangs as soon as we feed its successor.
void waitOutJackStart() {
  const char* server = std::getenv("JACK_DEFAULT_SERVER");
  const std::string socket =
      "/dev/shm/jack_" + std::string(server != nullptr ? server : "default") + "_" + std::to_string(getuid()) + "_0";
  std::error_code noSocket;
  const auto started = std::filesystem::last_write_time(socket, noSocket);
  if (noSocket) return;
  constexpr std::chrono::milliseconds rush(400);
  const auto age = std::filesystem::file_time_type::clock::now() - started;
  if (age > -rush && age < rush) std::this_thread::sleep_for(rush - age);
}

class RunningJackServer final : public JackServer {
 public:
  RunningJackServer(jack_client_t* client, std::string name) : client_(client), name_(std::move(name)) {
    jack_set_process_callback(client_, onCycle, this);
    jack_set_port_registration_callback(client_, onRegistration, this);
    jack_set_port_connect_callback(client_, onConnection, this);
    jack_on_shutdown(client_, onShutdown, this);
    if (jack_activate(client_) != 0) gone_ = true;
  }
  ~RunningJackServer() override {
    if (!lease_.expired()) jack_client_close(client_);
  }

  const std::string& clientName() const override { return name_; }
  bool gone() const override { return gone_ || lease_.expired(); }
  std::uint64_t cycles() const override { return cycles_; }
  int sampleRate() const override { return gone() ? 0 : static_cast<int>(jack_get_sample_rate(client_)); }

  std::vector<AudioDevice> audioDevices() const override {
    const auto clientOf = [](const std::string& port) { return port.substr(0, port.find(':')); };
    const auto firstHardware = [&](unsigned long flag) {
      const std::vector<std::string> hardware = audioPorts(flag | JackPortIsPhysical);
      return hardware.empty() ? "" : clientOf(hardware.front());
    };
    std::vector<AudioDevice> devices;
    for (const std::string& port : audioPorts(0)) {
      const std::string name = clientOf(port);
      if (!devices.empty() && devices.back().name == name) continue;
      devices.push_back({"jack", name, static_cast<int>(audioPortsOf(name, Direction::output).size()),
                         static_cast<int>(audioPortsOf(name, Direction::input).size()), sampleRate(),
                         name == firstHardware(JackPortIsInput), name == firstHardware(JackPortIsOutput)});
    }
    return devices;
  }

  std::vector<std::string> audioPortsOf(const std::string& device, Direction direction) const override {
    const auto portsWith = [&](unsigned long flags) {
      std::vector<std::string> found = audioPorts(flags);
      std::erase_if(found, [&](const std::string& port) { return !port.starts_with(device + ":"); });
      return found;
    };
    // PipeWire puts a card's monitor ports under the same name as its inputs, and those would feed back.
    const unsigned long way = direction == Direction::output ? JackPortIsInput : JackPortIsOutput;
    const std::vector<std::string> hardware = portsWith(way | JackPortIsPhysical);
    return hardware.empty() ? portsWith(way) : hardware;
  }

  std::string addStandIn() override {
    std::string device = name_ + "-watch";
    if (gone() || standIn_[0] != nullptr) return device;
    standIn_ = {jack_port_register(client_, "in", JACK_DEFAULT_AUDIO_TYPE, JackPortIsInput, 0),
                jack_port_register(client_, "out", JACK_DEFAULT_AUDIO_TYPE, JackPortIsOutput, 0)};
    // PipeWire shows a port a moment after it has been made.
    for (int steps = 0; steps < 1000 && !gone() && audioPortsOf(device, Direction::input).empty(); ++steps) {
      std::this_thread::sleep_for(std::chrono::milliseconds(5));
    }
    return device;
  }

  void removeStandIn() override {
    for (jack_port_t* port : std::exchange(standIn_, {})) {
      if (port != nullptr && !gone()) jack_port_unregister(client_, port);
    }
  }

  std::vector<std::string> ports() const override {
    return takeJackNames(gone() ? nullptr : jack_get_ports(client_, nullptr, nullptr, 0));
  }

  std::vector<std::string> midiPorts(Direction direction) const override {
    const unsigned long way = direction == Direction::output ? JackPortIsInput : JackPortIsOutput;
    return takeJackNames(gone() ? nullptr : jack_get_ports(client_, nullptr, JACK_DEFAULT_MIDI_TYPE, way));
  }

  bool hasPort(const std::string& port) const override { return portNamed(port) != nullptr; }

  std::string aliasesOf(const std::string& port) const override {
    std::string first(static_cast<std::size_t>(jack_port_name_size()), '\0');
    std::string second = first;
    std::array<char*, 2> aliases{first.data(), second.data()};
    if (const jack_port_t* found = portNamed(port)) jack_port_get_aliases(found, aliases.data());
    return std::string(aliases[0]) + " " + aliases[1];
  }

  std::set<std::string> peersOf(const std::string& port) const override {
    const jack_port_t* found = portNamed(port);
    if (found == nullptr) return {};
    const std::vector<std::string> peers = takeJackNames(jack_port_get_all_connections(client_, found));
    return {peers.begin(), peers.end()};
  }

  bool wire(const std::string& port, const std::string& peer) override {
    const jack_port_t* found = portNamed(port);
    if (found == nullptr) return false;
    const bool sends = (jack_port_flags(found) & JackPortIsOutput) != 0;
    const int result = jack_connect(client_, (sends ? port : peer).c_str(), (sends ? peer : port).c_str());
    return result == 0 || result == EEXIST;
  }

  void unwire(const std::string& source, const std::string& sink) override {
    if (!gone()) jack_disconnect(client_, source.c_str(), sink.c_str());
  }

  bool takeChanged() override { return changed_.exchange(false); }

  std::set<std::string> takeArrivals() override {
    const std::lock_guard lock(arrivalsMutex_);
    std::set<std::string> names;
    for (const auto& [name, cycle] : arrivals_) names.insert(name);
    // Until a cycle has ended, JACK still shows the wires of the port that had the name before.
    std::erase_if(arrivals_, [this](const auto& arrival) { return cycles_ > arrival.second + 2; });
    return names;
  }

 private:
  const jack_port_t* portNamed(const std::string& port) const {
    return gone() ? nullptr : jack_port_by_name(client_, port.c_str());
  }

  std::vector<std::string> audioPorts(unsigned long flags) const {
    return takeJackNames(gone() ? nullptr : jack_get_ports(client_, nullptr, JACK_DEFAULT_AUDIO_TYPE, flags));
  }

  static RunningJackServer& from(void* user) { return *static_cast<RunningJackServer*>(user); }

  static int onCycle(jack_nframes_t /*frames*/, void* user) {
    ++from(user).cycles_;
    return 0;
  }

  static void onRegistration(jack_port_id_t id, int registered, void* user) {
    RunningJackServer& self = from(user);
    if (const jack_port_t* port = registered != 0 ? jack_port_by_id(self.client_, id) : nullptr) {
      const std::lock_guard lock(self.arrivalsMutex_);
      self.arrivals_[jack_port_name(port)] = self.cycles_;
    }
    self.changed_ = true;
  }

  static void onConnection(jack_port_id_t /*source*/, jack_port_id_t /*sink*/, int /*connected*/, void* user) {
    from(user).changed_ = true;
  }

  static void onShutdown(void* user) { from(user).gone_ = true; }

  jack_client_t* client_;
  JackLease lease_;
  std::string name_;
  std::array<jack_port_t*, 2> standIn_{};
  std::atomic<bool> gone_ = false;
  std::atomic<bool> changed_ = true;
  std::atomic<std::uint64_t> cycles_ = 0;
  std::mutex arrivalsMutex_;
  std::map<std::string, std::uint64_t> arrivals_;  ///< Each with the count of cycles when it came.
};

}  // namespace

bool JackServer::supported() { return true; }

std::unique_ptr<JackServer> JackServer::connect() {
  waitOutJackStart();
  // RtAudio does not say what JACK renamed its client to, so we reserve a name that will not be changed.
  for (int copy = 1; copy < 100; ++copy) {
    const std::string name = copy == 1 ? "ringdown" : "ringdown-" + std::to_string(copy);
    const std::string watcher = name + "-watch";
    jack_client_t* client = jack_client_open(watcher.c_str(), JackNoStartServer, nullptr);
    if (client == nullptr) return nullptr;
    const std::string ownPorts = "^" + name + "(-midi)?:";
    if (jack_get_client_name(client) == watcher &&
        takeJackNames(jack_get_ports(client, ownPorts.c_str(), nullptr, 0)).empty()) {
      return std::make_unique<RunningJackServer>(client, name);
    }
    jack_client_close(client);
  }
  return nullptr;
}

}  // namespace ringdown

#else

bool ringdown::JackServer::supported() { return false; }
std::unique_ptr<ringdown::JackServer> ringdown::JackServer::connect() { return nullptr; }

#endif

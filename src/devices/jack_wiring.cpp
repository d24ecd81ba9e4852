#include "devices/jack_wiring.hpp"

#include <algorithm>
#include <vector>

namespace ringdown {

void JackWiring::update(JackServer& jack, const std::set<std::string>& arrivals, Clock::time_point now) {
  // A client that quits is unwired a moment before its ports go.
  constexpr std::chrono::milliseconds grace(300);
  const std::string& client = jack.clientName();
  const std::vector<std::string> ports = jack.ports();
  const auto exists = [&](const std::string& port) {
    return std::find(ports.begin(), ports.end(), port) != ports.end();
  };

  std::set<std::pair<std::string, std::string>> present;
  for (const std::string& port : ports) {
    // The MIDI driver looks after its links, and the wire that orders the two clients.
    const bool isAudio = port.starts_with(client + ":") && port != client + ":" + JackServer::syncPort;
    if (!isAudio && port != client + "-midi:in") continue;
    for (const std::string& peer : jack.peersOf(port)) present.emplace(port.substr(client.size()), peer);
  }
  for (const auto& ends : present) wires_[ends] = {};

  for (auto entry = wires_.begin(); entry != wires_.end();) {
    const std::string port = client + entry->first.first;
    const std::string& peer = entry->first.second;
    Wire& wire = entry->second;
    if (!present.contains(entry->first)) {
      const bool possible = exists(port) && exists(peer);
      wire.owed = wire.owed || !possible || arrivals.contains(peer);
      if (wire.owed && possible) jack.wire(port, peer);  // It stays owed until it is seen.
      if (!wire.missingSince) wire.missingSince = now;
    }
    const bool removed = !wire.owed && wire.missingSince && now - *wire.missingSince > grace;
    entry = removed ? wires_.erase(entry) : std::next(entry);
  }
}

void JackWiring::oweEverything() {
  for (auto& [ends, wire] : wires_) wire.owed = true;
}

}  // namespace ringdown

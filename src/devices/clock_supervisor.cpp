#include "devices/clock_supervisor.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "base/error.hpp"
#include "base/text.hpp"
#include "devices/drivers/midi_driver.hpp"
#include "midi/port_name.hpp"

namespace ringdown {

ClockSupervisor::ClockSupervisor(std::string wanted, Session& session, Log& log)
    : wanted_(std::move(wanted)), session_(session), log_(log) {}

void ClockSupervisor::scan(JackServer* jack) {
  if (!sender_ && LiveClock::now() >= nextSenderAttempt_) {
    nextSenderAttempt_ = LiveClock::now() + std::chrono::seconds(2);
    try {
      sender_.emplace(systemMidiApi(), *queue_);
    } catch (const Error&) {
      sender_.reset();  // The MIDI supervisor says why.
    }
  }
  std::vector<std::string> ports = sender_ ? sender_->destinations() : std::vector<std::string>();
  std::erase_if(ports, [](const std::string& port) { return port.empty() || port.starts_with("ringdown-midi"); });
  const std::size_t systemPorts = ports.size();

  // The audio client has this port, so JACK's are in reach only while the sound is on JACK.
  const std::string ours = jack != nullptr ? jack->clientName() + ":" + JackServer::clockPort : "";
  const bool onJack = jack != nullptr && jack->hasPort(ours);
  for (const std::string& port : onJack ? jack->midiPorts(Direction::output) : std::vector<std::string>()) {
    const bool isOwn = port.starts_with(jack->clientName() + "-midi:") || port.ends_with(JackServer::syncPort);
    if (!isOwn) ports.push_back(port);
  }
  const std::set<std::string> peers = onJack ? jack->peersOf(ours) : std::set<std::string>();
  if (!std::includes(jackPeers_.begin(), jackPeers_.end(), peers.begin(), peers.end())) session_.announcePosition();
  jackPeers_ = peers;

  if (std::find(ports.begin(), ports.end(), connected_) != ports.end()) return;
  if (!connected_.empty()) {
    if (sender_) sender_->disconnect();
    lastSaid_ = "Clock output lost: " + printable(stableMidiName(std::exchange(connected_, "")));
    log_.say(lastSaid_);
  }
  const auto isWanted = [&](const std::string& port) { return namesPort(stableMidiName(wanted_), port); };
  const auto found = std::find_if(ports.begin(), ports.end(), isWanted);
  if (found != ports.end()) {
    return connectTo(*found, static_cast<std::size_t>(found - ports.begin()) < systemPorts ? nullptr : jack);
  }
  if (!lastSaid_.empty()) return;
  std::string choices;
  for (const std::string& port : ports) choices += "\n  " + printable(stableMidiName(port));
  lastSaid_ = fmt::format("Waiting for the clock output \"{}\". {}", printable(wanted_),
                          choices.empty() ? "There is none yet." : "These are there:" + choices);
  log_.say(lastSaid_);
}

void ClockSupervisor::connectTo(const std::string& port, JackServer* jack) {
  const std::string label = printable(stableMidiName(port));
  try {
    if (jack != nullptr) {
      // JACK refuses a wire until the client has started.
      if (!jack->wire(jack->clientName() + ":" + JackServer::clockPort, port)) return;
    } else if (sender_) {
      sender_->connect(port);
      session_.announcePosition();
    }
    connected_ = port;
    lastSaid_ = "Clock output: " + label;
    log_.say(lastSaid_);
  } catch (const Error& error) {
    const std::string text = fmt::format("Cannot open the clock output {}: {}", label, error.what());
    if (std::exchange(lastSaid_, text) != text) log_.say(text);
  }
}

}  // namespace ringdown

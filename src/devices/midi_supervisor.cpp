#include "devices/midi_supervisor.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "base/error.hpp"
#include "base/text.hpp"

namespace ringdown {

MidiSupervisor::Listener::~Listener() {
  client.reset();
  inputs.close(input);
}

MidiClient::Receiver MidiSupervisor::Listener::receiver() const {
  return [target = &inputs[input]](std::span<const std::uint8_t> packet) { target->receive(packet); };
}

MidiSupervisor::MidiSupervisor(std::vector<std::string> wanted, Session& session, Log& log)
    : wanted_(std::move(wanted)), session_(session), log_(log) {}

void MidiSupervisor::start(JackServer* jack) {
  for (const std::string& api : midiApis()) {
    if (api != "jack") offerPort(api, "ringdown-midi");
  }
  scan(jack, {});
  if (offered_.empty()) return log_.say("MIDI: none, as neither the system's MIDI service nor JACK is running");

  const std::vector<MidiSource> present = presentSources();
  std::string choices;
  for (const MidiSource& source : present) choices += "\n  " + printable(stableMidiName(source.name));
  for (const std::string& name : wanted_) {
    if (!chooseMidiSources(present, {name}, JackBridges::use).empty()) continue;
    log_.say(fmt::format("Waiting for the MIDI input \"{}\". {}", printable(name),
                         choices.empty() ? "There is none yet." : "These are there:" + choices));
  }
  if (wanted_.empty() && present.empty()) log_.say("No MIDI keyboard yet; plug one in at any time");
}

std::unique_ptr<MidiSupervisor::Listener> MidiSupervisor::makeListener() {
  // The other half is kept for the computer's keys, browsers and OSC.
  const std::size_t taken = offered_.size() + links_.size() + spareLinks_.size();
  const std::optional<int> input = taken + 1 < Engine::portCount / 2 ? session_.inputs().open() : std::nullopt;
  if (!input) throw Error(fmt::format("{} are open already; choose some with --midi-in", taken));
  return std::make_unique<Listener>(session_.inputs(), *input);
}

void MidiSupervisor::offerPort(const std::string& api, const std::string& clientName) {
  try {
    auto listener = makeListener();
    listener->client = std::make_unique<MidiClient>(api, clientName);
    // Core MIDI shows a port's name without its client's.
    const std::string portName = api == "core" ? clientName : "in";
    listener->client->offerPort(portName, listener->receiver());
    listener->label = api == "core" ? clientName : clientName + ":in";
    if (api == "jack") listener->jackPort = listener->label;
    const std::string announcement = fmt::format("MIDI port for other programs: {} ({})", listener->label, api);
    if (announcedPorts_.insert(announcement).second) log_.say(announcement);
    offered_[api] = std::move(listener);
  } catch (const Error&) {
    offered_.erase(api);  // That API does not work on this computer.
  }
}

std::vector<MidiSource> MidiSupervisor::presentSources() {
  std::vector<MidiSource> present;
  for (const auto& [api, listener] : offered_) {
    for (std::string& name : listener->client->sources()) present.push_back({api, std::move(name)});
  }
  return present;
}

void MidiSupervisor::scan(JackServer* jack, const std::set<std::string>& arrivals) {
  if (jack != nullptr && jack->gone()) return;
  if (jack != nullptr && !offered_.contains("jack")) {
    const std::vector<std::string> apis = midiApis();
    if (std::find(apis.begin(), apis.end(), "jack") != apis.end()) offerPort("jack", jack->clientName() + "-midi");
  }
  if (jack != nullptr) checkWires(*jack, arrivals);

  const std::vector<MidiSource> present = presentSources();
  const auto among = [](const std::vector<MidiSource>& sources, const MidiSource& source) {
    return std::find(sources.begin(), sources.end(), source) != sources.end();
  };
  std::erase_if(refused_, [&](const MidiSource& source) { return !among(present, source); });
  // When JACK holds the hardware itself, ALSA refuses it and the bridge is the only way to it.
  const bool alsaRefuses = std::any_of(refused_.begin(), refused_.end(), [](auto& one) { return one.api == "alsa"; });
  std::vector<MidiSource> chosen =
      chooseMidiSources(present, wanted_, alsaRefuses ? JackBridges::use : JackBridges::skip);
  // A source that the player has wired to our own port is heard there already.
  std::erase_if(chosen, [&](const MidiSource& source) { return offered_[source.api]->peers.contains(source.name); });

  for (auto next = links_.begin(); next != links_.end();) {
    const MidiSource source = (next++)->first;
    if (!among(present, source)) log_.say("MIDI input lost: " + links_[source]->label);
    if (!among(chosen, source)) unlink(source, jack);
  }
  for (const MidiSource& source : chosen) {
    if (!links_.contains(source) && (jack == nullptr || !jack->gone())) link(source, jack);
  }
  if (jack != nullptr && !jack->gone()) checkWires(*jack, {});
  show();
}

void MidiSupervisor::link(const MidiSource& source, const JackServer* jack) {
  const std::string label = printable(stableMidiName(source.name));
  try {
    auto listener = makeLink(source, jack);
    listener->label = label;
    links_[source] = std::move(listener);
    refused_.erase(source);
    log_.say("MIDI input: " + label);
  } catch (const Error& error) {
    if (refused_.insert(source).second) log_.say(fmt::format("Cannot open the MIDI input {}: {}", label, error.what()));
  }
}

std::unique_ptr<MidiSupervisor::Listener> MidiSupervisor::makeLink(const MidiSource& source, const JackServer* jack) {
  if (source.api == "jack" && !spareLinks_.empty()) {
    auto spare = std::move(spareLinks_.back());
    spareLinks_.pop_back();
    return spare;
  }
  auto listener = makeListener();
  // Only the offered port answers to "ringdown", so that a script which connects by that name finds just one.
  const std::string copy = jack != nullptr ? jack->clientName().substr(std::string_view("ringdown").size()) : "";
  const std::string clientName = fmt::format("rd-link-{}{}", listener->input, copy);
  listener->client = std::make_unique<MidiClient>(source.api, clientName);
  if (source.api == "jack") {
    listener->jackPort = clientName + ":in";
    listener->client->offerPort("in", listener->receiver());  // checkWires() connects it.
  } else {
    listener->client->listenTo(source.name, "in", listener->receiver());
  }
  return listener;
}

void MidiSupervisor::unlink(const MidiSource& source, JackServer* jack) {
  std::unique_ptr<Listener> listener = std::move(links_.extract(source).mapped());
  if (source.api != "jack" || jack == nullptr) return;
  // A note may still come until JACK has obeyed, so checkWires() releases it again when it sees the wire gone.
  for (const std::string& peer : listener->peers) jack->unwire(peer, listener->jackPort);
  session_.inputs()[listener->input].disown();
  listener->awaitsWire = true;
  spareLinks_.push_back(std::move(listener));
}

void MidiSupervisor::checkWires(JackServer& jack, const std::set<std::string>& arrivals) {
  const auto follow = [&](Listener& listener) {
    const std::set<std::string> peers = jack.peersOf(listener.jackPort);
    // The note-offs of a source that has been unwired will never come.
    if (!std::includes(peers.begin(), peers.end(), listener.peers.begin(), listener.peers.end())) {
      session_.inputs()[listener.input].release();
    }
    listener.peers = peers;
  };
  if (const auto offered = offered_.find("jack"); offered != offered_.end()) follow(*offered->second);
  for (const auto& spare : spareLinks_) follow(*spare);
  for (const auto& [source, listener] : links_) {
    if (source.api != "jack") continue;
    follow(*listener);
    // JACK refuses a wire until its source has started, and drops it when the source goes and comes back.
    listener->awaitsWire =
        !listener->peers.contains(source.name) && (listener->awaitsWire || arrivals.contains(source.name));
    if (listener->awaitsWire && jack.wire(listener->jackPort, source.name)) {
      listener->peers.insert(source.name);
      listener->awaitsWire = false;
    }
  }
}

void MidiSupervisor::poll() {
  for (const auto& [api, listener] : offered_) check(*listener);
  for (const auto& [source, listener] : links_) check(*listener);
}

void MidiSupervisor::check(Listener& listener) {
  MidiInput& input = session_.inputs()[listener.input];
  if (!listener.jackPort.empty() && listener.client->endUnfinishedSysEx()) {
    input.release();  // It may have swallowed a note-off.
    if (!std::exchange(listener.sysExReported, true)) {
      log_.say(listener.label + " sent a SysEx with no end, so its notes were released");
    }
  }
  if (input.takeFellSilent()) log_.say(listener.label + " stopped its active sensing, so its notes were released");
  if (input.takeFlooded() && !std::exchange(listener.floodReported, true)) {
    log_.say(listener.label + " sent more than can be played, so some notes were left out");
  }
}

void MidiSupervisor::jackHasGone() {
  std::erase_if(links_, [](const auto& entry) { return entry.first.api == "jack"; });
  spareLinks_.clear();
  offered_.erase("jack");
  show();
}

void MidiSupervisor::show() {
  std::vector<std::string> names;
  for (const auto& [source, listener] : links_) names.push_back(stableMidiName(source.name));
  for (const auto& [api, listener] : offered_)
    names.insert(names.end(), listener->peers.begin(), listener->peers.end());
  if (names == shown_) return;
  shown_ = names;
  session_.showMidiInputs(std::move(names));
}

}  // namespace ringdown

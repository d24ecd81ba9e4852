#include "devices/midi_supervisor.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "base/error.hpp"
#include "base/text.hpp"

namespace ringdown {
namespace {

auto sameSourceAs(const MidiSource& source) {
  return [&source](const MidiSource& other) {
    return other.api == source.api && other.id == source.id && other.name == source.name;
  };
}

bool isAmong(const MidiSource& source, const std::vector<MidiSource>& sources) {
  return std::any_of(sources.begin(), sources.end(), sameSourceAs(source));
}

}  // namespace

MidiSupervisor::MidiSupervisor(std::vector<std::string> wanted, Session& session, Log& log)
    : wishes_{std::move(wanted), [&session](const std::string& name) { return session.portChoice(name); }},
      session_(session),
      log_(log) {}

void MidiSupervisor::start(JackServer* jack) {
  scan(jack, {});
  if (drivers_.empty()) return log_.say("MIDI: none, as " + failures_);

  const std::vector<MidiSource> present = presentSources();
  std::string choices;
  for (const MidiSource& source : present) {
    if (isKeyboard(source)) choices += "\n  " + printable(source.name);
  }
  for (const std::string& name : wishes_.names) {
    if (std::any_of(present.begin(), present.end(), [&](auto& source) { return namesMidiSource(name, source); })) {
      continue;
    }
    log_.say(fmt::format("Waiting for the MIDI input \"{}\". {}", printable(name),
                         choices.empty() ? "There is none yet." : "These are there:" + choices));
  }
  if (wishes_.names.empty() && choices.empty()) log_.say("No MIDI keyboard yet; plug one in at any time");
}

std::shared_ptr<MidiInput> MidiSupervisor::openKeyboard(const std::string& name) {
  const std::lock_guard lock(keyboardsMutex_);
  // The other half is kept for the computer's keys, browsers and OSC.
  const std::optional<int> number =
      keyboards_.size() + 1 < Engine::inputCount / 2 ? session_.openKeyboard(name) : std::nullopt;
  if (!number) {
    log_.say(fmt::format("{} is not heard, as {} MIDI inputs are open already. Choose some with --midi-in",
                         printable(name), keyboards_.size()));
    return nullptr;
  }
  keyboards_[*number] = {printable(name)};
  return {&session_.inputs()[*number], [this, closing = *number](MidiInput* /*input*/) {
            const std::lock_guard again(keyboardsMutex_);
            keyboards_.erase(closing);
            session_.closeKeyboard(closing);
          }};
}

void MidiSupervisor::openDrivers(JackServer* jack) {
  // At boot the sequencer, or the permission to use it, may come after us.
  const bool mayRetry = LiveClock::now() >= nextDriverAttempt_;
  if (mayRetry) nextDriverAttempt_ = LiveClock::now() + std::chrono::seconds(2);
  failures_.clear();
  for (const std::string& api : midiApis()) {
    const bool onJack = api == "jack" && jack != nullptr;
    if (drivers_.contains(api) || (!onJack && !mayRetry)) continue;
    try {
      const std::string clientName = (onJack ? jack->clientName() : "ringdown") + "-midi";
      auto driver = openMidiDriver(api, clientName, jack, [this](auto& name) { return openKeyboard(name); });
      sayOnce(fmt::format("MIDI port for other programs: {} ({})", driver->publicPort(), api));
      drivers_[api] = std::move(driver);
    } catch (const Error& error) {
      failures_ += (failures_.empty() ? "" : ", and ") + std::string(error.what());
    }
  }
}

std::vector<MidiSource> MidiSupervisor::presentSources() {
  std::vector<MidiSource> present;
  for (const auto& [api, driver] : drivers_) {
    for (MidiSource& source : driver->sources()) present.push_back(std::move(source));
  }
  return present;
}

void MidiSupervisor::followWires(const std::set<std::string>& arrivals) {
  for (const auto& [api, driver] : drivers_) driver->followWires(arrivals);
}

void MidiSupervisor::scan(JackServer* jack, const std::set<std::string>& arrivals) {
  if (jack != nullptr && jack->gone()) return;
  openDrivers(jack);
  followWires(arrivals);
  const std::vector<MidiSource> present = presentSources();
  if (jack != nullptr && jack->gone()) return;
  forgetLost(present);

  const std::vector<MidiVerdict> verdicts = judgeMidiSources(present, wishes_, refused_);
  for (std::size_t i = 0; i < present.size(); ++i) {
    if (verdicts[i] != MidiVerdict::link && isAmong(present[i], links_)) unlink(present[i]);
    if (verdicts[i] == MidiVerdict::dawPort) {
      sayOnce(fmt::format("{} is for a DAW, so it is not connected. To play from it, name it in --midi-in or the rig",
                          printable(present[i].name)));
    }
  }
  for (std::size_t i = 0; i < present.size(); ++i) {
    if (verdicts[i] == MidiVerdict::link && !present[i].linked) link(present[i]);
  }
  show(present);
}

void MidiSupervisor::forgetLost(const std::vector<MidiSource>& present) {
  std::erase_if(refused_, [&](const MidiSource& source) { return !isAmong(source, present); });
  for (const MidiSource& source : std::vector(links_)) {
    const auto now = std::find_if(present.begin(), present.end(), sameSourceAs(source));
    // One that is there but no longer linked went and came back between two scans.
    if (now != present.end() && now->linked) continue;
    log_.say("MIDI input lost: " + printable(source.name));
    unlink(source);
  }
}

void MidiSupervisor::link(const MidiSource& source) {
  try {
    drivers_.at(source.api)->link(source);
    links_.push_back(source);
    std::erase_if(refused_, sameSourceAs(source));
    log_.say("MIDI input: " + printable(source.name));
  } catch (const Error& error) {
    if (isAmong(source, refused_)) return;
    refused_.push_back(source);
    log_.say(fmt::format("Cannot open the MIDI input {}: {}", printable(source.name), error.what()));
  }
}

void MidiSupervisor::unlink(const MidiSource& source) {
  drivers_.at(source.api)->unlink(source);
  std::erase_if(links_, sameSourceAs(source));
}

void MidiSupervisor::poll() {
  const std::lock_guard lock(keyboardsMutex_);
  for (auto& [number, keyboard] : keyboards_) {
    MidiInput& input = session_.inputs()[number];
    if (input.takeFellSilent()) log_.say(keyboard.name + " stopped its active sensing, so its notes were released");
    if (input.takeFlooded() && !std::exchange(keyboard.floodReported, true)) {
      log_.say(keyboard.name + " sent more than can be played, so some notes were left out");
    }
    if (input.takeOverrun() && !std::exchange(keyboard.overrunReported, true)) {
      log_.say("MIDI came faster than it could be read, so the notes of " + keyboard.name + " were released");
    }
  }
}

void MidiSupervisor::jackHasGone() {
  const auto onJack = [](const MidiSource& source) { return source.api == "jack"; };
  std::erase_if(links_, onJack);
  std::erase_if(refused_, onJack);
  drivers_.erase("jack");
  show(presentSources());
}

void MidiSupervisor::sayOnce(const std::string& text) {
  if (said_.insert(text).second) log_.say(text);
}

void MidiSupervisor::show(const std::vector<MidiSource>& present) {
  std::vector<std::string> names;
  for (const MidiSource& source : present) {
    if (source.wiredByHand || isAmong(source, links_)) names.push_back(source.name);
  }
  if (names == shown_) return;
  shown_ = names;
  session_.showMidiInputs(std::move(names));
}

}  // namespace ringdown

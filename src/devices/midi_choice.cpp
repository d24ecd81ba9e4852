#include "devices/midi_choice.hpp"

#include <algorithm>
#include <array>
#include <string_view>

#include "base/text.hpp"
#include "midi/port_name.hpp"

namespace ringdown {
namespace {

bool bridgesAlsa(const MidiSource& source) {
  constexpr std::array<std::string_view, 5> bridges{
      "a2j:", "Midi-Bridge:", "alsa_midi:", "system_midi:", "system:midi_capture"};
  return source.api == "jack" &&
         std::any_of(bridges.begin(), bridges.end(), [&](auto bridge) { return source.name.starts_with(bridge); });
}

std::string lettersAndDigits(std::string_view text) {
  std::string kept = lowerCase(text);
  std::erase_if(kept, [](char one) { return (one < 'a' || one > 'z') && (one < '0' || one > '9'); });
  return kept;
}

/// Each bridge spells the name of ALSA's port in its own way, some only in an alias. JACK's own gives just the
/// client's.
bool isCopyOf(const MidiSource& bridge, const MidiSource& original) {
  if (!bridgesAlsa(bridge) || original.api != "alsa") return false;
  const std::size_t colon = original.name.find(':');
  const bool byClient = bridge.aliases.starts_with("alsa_pcm:");
  const std::string name =
      lettersAndDigits(byClient ? original.name.substr(0, colon) : original.name.substr(colon + 1));
  return !name.empty() && lettersAndDigits(bridge.name + bridge.aliases).find(name) != std::string::npos;
}

/// Any copy's, and their copies on a bridge. To hear our own clock would be to follow it.
bool isOurs(const MidiSource& source) {
  const std::size_t program = source.name.find("ringdown");
  const auto follows = [&](const char* part) { return source.name.find(part, program) != std::string::npos; };
  return program != std::string::npos && (follows("-midi") || follows("clock"));
}

bool feeds(const MidiSource& source, const MidiSource& relay) {
  return source.api == relay.api && std::count(relay.feeders.begin(), relay.feeders.end(), source.id) > 0;
}

template <typename Test>
bool anySource(const std::vector<MidiSource>& sources, const Test& test) {
  return std::any_of(sources.begin(), sources.end(), test);
}

MidiVerdict verdictByName(const MidiSource& source, const MidiWishes& wishes) {
  const PortChoice choice = wishes.rigChoice(source.name);
  if (isOurs(source) || choice == PortChoice::ignored) return MidiVerdict::unwanted;
  const auto names = [&](const std::string& text) { return namesMidiSource(text, source); };
  if (std::any_of(wishes.names.begin(), wishes.names.end(), names)) return MidiVerdict::link;
  if (!wishes.names.empty()) return MidiVerdict::unwanted;
  return isDawPort(source.name) && choice != PortChoice::named ? MidiVerdict::dawPort : MidiVerdict::link;
}

}  // namespace

bool namesMidiSource(const std::string& text, const MidiSource& source) {
  return namesPort(stableMidiName(text), source.name) || text == source.id;
}

bool isKeyboard(const MidiSource& source) {
  return !isOurs(source) && lettersAndDigits(source.name + source.aliases).find("midithrough") == std::string::npos;
}

std::vector<MidiVerdict> judgeMidiSources(const std::vector<MidiSource>& present, const MidiWishes& wishes,
                                          const std::vector<MidiSource>& refused) {
  std::vector<MidiVerdict> verdicts;
  std::vector<MidiSource> heard;
  for (const MidiSource& source : present) {
    verdicts.push_back(verdictByName(source, wishes));
    const bool isRefused = anySource(refused, [&](auto& one) { return one.api == source.api && one.id == source.id; });
    if (source.wiredByHand || (isOurs(source) && source.api == "alsa") ||
        (verdicts.back() == MidiVerdict::link && !isRefused))
      heard.push_back(source);
  }
  const auto isAlsa = [](const MidiSource& source) { return source.api == "alsa" && !isOurs(source); };

  for (std::size_t i = 0; i < present.size(); ++i) {
    const MidiSource& source = present[i];
    const auto isOriginal = [&](const MidiSource& other) { return isCopyOf(source, other); };
    const auto carriesIt = [&](const MidiSource& other) {
      return other.wiredByHand && (isCopyOf(other, source) || feeds(source, other));
    };
    // When JACK holds a keyboard itself, ALSA refuses it and the bridge is the only way to it.
    const bool onlyWay = anySource(refused, isOriginal) && !anySource(heard, isOriginal);
    const bool needlessBridge =
        bridgesAlsa(source) && !onlyWay && anySource(wishes.names.empty() ? present : heard, isAlsa);
    const bool needlessRelay = anySource(heard, [&](const MidiSource& other) { return feeds(other, source); });
    const bool heardAnyway = source.wiredByHand || anySource(present, carriesIt) || needlessBridge || needlessRelay;
    if (heardAnyway && verdicts[i] != MidiVerdict::unwanted) verdicts[i] = MidiVerdict::heardAnyway;
  }
  return verdicts;
}

}  // namespace ringdown

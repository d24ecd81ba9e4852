#include "devices/midi_choice.hpp"

#include <algorithm>
#include <array>
#include <string_view>

#include "base/text.hpp"
#include "devices/drivers/midi_client.hpp"

namespace ringdown {
namespace {

bool bridgesAlsa(const MidiSource& source) {
  constexpr std::array<std::string_view, 5> bridges{
      "a2j:", "Midi-Bridge:", "alsa_midi:", "system_midi:", "system:midi_capture"};
  return source.api == "jack" &&
         std::any_of(bridges.begin(), bridges.end(), [&](auto bridge) { return source.name.starts_with(bridge); });
}

bool isOurs(const MidiSource& source) {
  return source.name.find("ringdown-midi") != std::string::npos || source.name.find("rd-link-") != std::string::npos;
}

/// Whether a `--midi-in` names the source: by any part of its name, in any letter case, whatever ALSA's numbers are.
bool midiNameMatches(const std::string& wanted, const std::string& sourceName) {
  return lowerCase(sourceName).find(lowerCase(stableMidiName(wanted))) != std::string::npos;
}

}  // namespace

std::vector<MidiSource> chooseMidiSources(const std::vector<MidiSource>& present,
                                          const std::vector<std::string>& wanted, JackBridges bridges) {
  std::vector<MidiSource> chosen = present;
  std::erase_if(chosen, [&](const MidiSource& source) {
    const auto names = [&](const std::string& name) { return midiNameMatches(name, source.name); };
    return isOurs(source) || (!wanted.empty() && std::none_of(wanted.begin(), wanted.end(), names));
  });
  const bool hasAlsa = std::any_of(chosen.begin(), chosen.end(), [](const auto& one) { return one.api == "alsa"; });
  if (hasAlsa && bridges == JackBridges::skip) std::erase_if(chosen, bridgesAlsa);
  return chosen;
}

}  // namespace ringdown

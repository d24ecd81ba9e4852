#pragma once

#include <compare>
#include <string>
#include <vector>

namespace ringdown {

struct MidiSource {
  std::string api;
  std::string name;

  auto operator<=>(const MidiSource&) const = default;
};

enum class JackBridges { skip, use };

/// The sources that `wanted` names, or all when it is empty. JACK's copies of ALSA ports are skipped when the originals
/// are among them, or every note would sound twice; so are ports that only echo our own.
std::vector<MidiSource> chooseMidiSources(const std::vector<MidiSource>& present,
                                          const std::vector<std::string>& wanted, JackBridges bridges);

}  // namespace ringdown

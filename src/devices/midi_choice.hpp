// Which MIDI sources to connect, so that every keyboard is heard once.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "devices/drivers/midi_driver.hpp"
#include "session/session.hpp"

namespace ringdown {

struct MidiWishes {
  std::vector<std::string> names;  ///< From `--midi-in`. Empty for all.
  std::function<PortChoice(const std::string&)> rigChoice = [](const std::string&) { return PortChoice::usual; };
};

enum class MidiVerdict {
  link,
  unwanted,
  dawPort,      ///< It would be linked if it were named.
  heardAnyway,  ///< By a wire that the player made, or as another source.
};

/// Whether a `--midi-in` names the source, whatever ALSA's numbers for it were when the name was copied.
bool namesMidiSource(const std::string& text, const MidiSource& source);

/// False for ports that are there on every computer, with or without a keyboard.
bool isKeyboard(const MidiSource& source);

/// One verdict for each of `present`. `refused` are those that could not be linked last time.
std::vector<MidiVerdict> judgeMidiSources(const std::vector<MidiSource>& present, const MidiWishes& wishes,
                                          const std::vector<MidiSource>& refused = {});

}  // namespace ringdown

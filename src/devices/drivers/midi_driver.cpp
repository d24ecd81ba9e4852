#include "devices/drivers/midi_driver.hpp"

#include <algorithm>

#include "base/error.hpp"

namespace ringdown {

std::unique_ptr<MidiDriver> openMidiDriver(const std::string& api, const std::string& clientName,
                                           [[maybe_unused]] JackServer* jack, const KeyboardOpener& openKeyboard) {
#ifdef RINGDOWN_HAS_ALSA
  if (api == "alsa") return openAlsaMidi(clientName, openKeyboard);
#endif
#ifdef RINGDOWN_HAS_JACK
  if (api == "jack" && jack != nullptr) return openJackMidi(clientName, *jack, openKeyboard);
#endif
  if (api == "jack") throw Error("JACK is not running");
  return openRtMidi(api, clientName, openKeyboard);
}

std::string systemMidiApi() {
  for (const std::string& api : midiApis()) {
    if (api != "jack") return api;
  }
  throw Error("RtMidi was built for JACK alone");
}

std::string stableMidiName(const std::string& name) {
  const std::size_t space = name.rfind(' ');
  if (space == std::string::npos) return name;
  const std::string tail = name.substr(space + 1);
  const bool address = tail.find_first_not_of("0123456789:") == std::string::npos &&
                       std::count(tail.begin(), tail.end(), ':') == 1 && tail.front() != ':' && tail.back() != ':';
  return address ? name.substr(0, space) : name;
}

}  // namespace ringdown

#include <fmt/format.h>

#include "base/error.hpp"
#include "base/text.hpp"
#include "cli/command.hpp"
#include "devices/drivers/alsa_cards.hpp"
#include "devices/drivers/audio_device.hpp"
#include "devices/drivers/clock_output.hpp"
#include "devices/drivers/jack_server.hpp"
#include "devices/drivers/midi_driver.hpp"
#include "devices/drivers/quiet_libraries.hpp"
#include "midi/port_name.hpp"

namespace ringdown {
namespace {

std::string channelCount(int channels, const char* direction, bool isDefault) {
  return channels == 0 ? "" : fmt::format("{} {}{}, ", channels, direction, isDefault ? " (default)" : "");
}

void listAudioDevices(const JackServer* jack) {
  fmt::print("Audio, for --api with --output and --input:\n");
  for (const std::string& api : audioApis()) {
    std::vector<AudioDevice> devices = audioDevices(api, jack);
    for (AudioDevice& device : devices) {
      probeAudioDevice(device, Direction::output);
      probeAudioDevice(device, Direction::input);
    }
    std::erase_if(devices, [](const AudioDevice& device) { return device.outputChannels + device.inputChannels == 0; });
    const std::string access = api == "alsa" ? alsaAccessProblem() : "";
    if (devices.empty()) fmt::print("  {:<6} {}\n", api, access.empty() ? "not running, or no device" : access);
    for (const AudioDevice& device : devices) {
      const auto isDefault = [&](Direction direction) { return findAudioDevice(devices, "", direction) == &device; };
      const std::string facts =
          fmt::format("{}{}{} Hz", channelCount(device.outputChannels, "out", isDefault(Direction::output)),
                      channelCount(device.inputChannels, "in", isDefault(Direction::input)), device.sampleRate);
      const std::string card = device.cardDevice.empty() ? "" : " (" + printable(device.cardDevice) + ")";
      fmt::print("  {:<6} \"{}\"{}: {}\n", api, printable(device.name), card,
                 device.problem.empty() ? facts : device.problem);
    }
  }
}

void listMidiInputs(JackServer* jack) {
  fmt::print("MIDI inputs, for --midi-in:\n");
  const KeyboardOpener deaf = [](const std::string& /*name*/) { return nullptr; };
  for (const std::string& api : midiApis()) {
    try {
      const std::vector<MidiSource> sources = openMidiDriver(api, "rd-list", jack, deaf)->sources();
      if (sources.empty()) fmt::print("  {:<6} no input\n", api);
      for (const MidiSource& source : sources) {
        fmt::print("  {:<6} \"{}\"{}\n", api, printable(source.name),
                   isDawPort(source.name) ? ": for a DAW, so connected only when named" : "");
      }
    } catch (const Error& error) {
      fmt::print("  {:<6} {}\n", api, error.what());
    }
  }
}

void listMidiOutputs(const JackServer* jack) {
  fmt::print("MIDI outputs, for --clock-out:\n");
  const auto list = [](const std::string& api, const std::vector<std::string>& ports) {
    if (ports.empty()) fmt::print("  {:<6} no output\n", api);
    for (const std::string& port : ports) fmt::print("  {:<6} \"{}\"\n", api, printable(stableMidiName(port)));
  };
  try {
    const auto unused = std::make_unique<ClockQueue>();
    const std::string api = systemMidiApi();
    list(api, ClockOutput(api, *unused).destinations());
  } catch (const Error&) {
    if (jack == nullptr) fmt::print("  none\n");
  }
  if (jack != nullptr) list("jack", jack->midiPorts(Direction::output));
}

}  // namespace

Command devicesCommand() {
  return {"devices", "List the audio devices and the MIDI ports.", {}, [] {
            const QuietLibraries quiet;
            const std::unique_ptr<JackServer> jack = JackServer::connect();
            listAudioDevices(jack.get());
            listMidiInputs(jack.get());
            listMidiOutputs(jack.get());
            return 0;
          }};
}

}  // namespace ringdown

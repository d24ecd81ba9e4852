#include <fmt/format.h>

#include "base/error.hpp"
#include "base/text.hpp"
#include "cli/command.hpp"
#include "devices/drivers/audio_device.hpp"
#include "devices/drivers/jack_server.hpp"
#include "devices/drivers/midi_client.hpp"
#include "devices/drivers/quiet_libraries.hpp"

namespace ringdown {
namespace {

std::string channelCount(int channels, const char* direction, bool isDefault) {
  return channels == 0 ? "" : fmt::format("{} {}{}, ", channels, direction, isDefault ? " (default)" : "");
}

void listAudioDevices(const JackServer* jack) {
  fmt::print("Audio, for --api with --output and --input:\n");
  for (const std::string& api : audioApis()) {
    const std::vector<AudioDevice> devices = audioDevices(api, jack);
    if (devices.empty()) fmt::print("  {:<6} not running, or no device\n", api);
    for (const AudioDevice& device : devices) {
      const auto isDefault = [&](Direction direction) { return findAudioDevice(devices, "", direction) == &device; };
      fmt::print("  {:<6} \"{}\": {}{}{} Hz\n", api, printable(device.name),
                 channelCount(device.outputChannels, "out", isDefault(Direction::output)),
                 channelCount(device.inputChannels, "in", isDefault(Direction::input)), device.sampleRate);
    }
  }
}

void listMidiInputs(const JackServer* jack) {
  fmt::print("MIDI inputs, for --midi-in:\n");
  for (const std::string& api : midiApis()) {
    try {
      if (api == "jack" && jack == nullptr) throw Error("no server");
      const std::vector<std::string> sources = MidiClient(api, "rd-link-list").sources();
      if (sources.empty()) fmt::print("  {:<6} no input\n", api);
      for (const std::string& source : sources) fmt::print("  {:<6} \"{}\"\n", api, printable(stableMidiName(source)));
    } catch (const Error&) {
      fmt::print("  {:<6} not running\n", api);
    }
  }
}

}  // namespace

Command devicesCommand() {
  return {"devices", "List the audio devices and the MIDI inputs.", {}, [] {
            const QuietLibraries quiet;
            const std::unique_ptr<JackServer> jack = JackServer::connect();
            listAudioDevices(jack.get());
            listMidiInputs(jack.get());
            return 0;
          }};
}

}  // namespace ringdown

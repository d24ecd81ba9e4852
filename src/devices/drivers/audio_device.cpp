#include "devices/drivers/audio_device.hpp"

#include <algorithm>

#include "base/text.hpp"
#include "devices/drivers/jack_server.hpp"
#include "devices/drivers/rt_audio.hpp"

namespace ringdown {

std::vector<std::string> audioApis() {
  std::vector<std::string> names = RtAudioAdapter::compiledApis();
  std::erase(names, "dummy");
  // A running server owns the card, so ALSA and OSS come last. RtAudio's own order differs between its versions.
  const auto rank = [](const std::string& api) { return api == "jack" ? 0 : api == "alsa" ? 2 : api == "oss" ? 3 : 1; };
  std::stable_sort(names.begin(), names.end(), [&](const auto& a, const auto& b) { return rank(a) < rank(b); });
  return names;
}

std::vector<AudioDevice> audioDevices(const std::string& api, const JackServer* jack) {
  if (api != "jack" || !JackServer::supported()) return RtAudioAdapter(api).devices(nullptr);
  std::vector<AudioDevice> devices;
  for (const AudioDevice& device : jack != nullptr ? jack->audioDevices() : std::vector<AudioDevice>()) {
    const auto same = [&](const AudioDevice& other) { return other.name == device.name; };
    if (RtAudioAdapter::canOpenJackDevice(device.name) && std::none_of(devices.begin(), devices.end(), same)) {
      devices.push_back(device);
    }
  }
  return devices;
}

const AudioDevice* findAudioDevice(const std::vector<AudioDevice>& devices, const std::string& name,
                                   Direction direction) {
  const bool output = direction == Direction::output;
  const auto first = [&](const auto& matches) -> const AudioDevice* {
    for (const AudioDevice& device : devices) {
      if ((output ? device.outputChannels : device.inputChannels) > 0 && matches(device)) return &device;
    }
    return nullptr;
  };
  const std::string wanted = lowerCase(name);
  if (wanted.empty() || wanted == "default") {
    const auto* marked =
        first([&](const AudioDevice& device) { return output ? device.isDefaultOutput : device.isDefaultInput; });
    return marked != nullptr ? marked : first([](const AudioDevice&) { return true; });
  }
  if (const auto* exact = first([&](const AudioDevice& device) { return device.name == name; })) return exact;
  return first([&](const AudioDevice& device) { return lowerCase(device.name).find(wanted) != std::string::npos; });
}

}  // namespace ringdown

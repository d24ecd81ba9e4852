#include "devices/drivers/audio_device.hpp"

#include <algorithm>

#include "base/text.hpp"
#include "devices/drivers/alsa_cards.hpp"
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
  if (api == "alsa") return alsaDevices();
  if (api != "jack" || !JackServer::supported()) return RtAudioAdapter(api).devices();
  std::vector<AudioDevice> devices;
  for (const AudioDevice& device : jack != nullptr ? jack->audioDevices() : std::vector<AudioDevice>()) {
    const auto same = [&](const AudioDevice& other) { return other.name == device.name; };
    if (std::none_of(devices.begin(), devices.end(), same)) devices.push_back(device);
  }
  return devices;
}

void probeAudioDevice(AudioDevice& device, Direction direction) {
  if (device.api == "alsa" && device.channels(direction) > 0) probeAlsaDevice(device, direction);
}

bool meansDefault(const std::string& name) { return name.empty() || lowerCase(name) == "default"; }

const AudioDevice* findAudioDevice(const std::vector<AudioDevice>& devices, const std::string& name,
                                   Direction direction) {
  const bool output = direction == Direction::output;
  const auto first = [&](const auto& matches) -> const AudioDevice* {
    for (const AudioDevice& device : devices) {
      if (device.channels(direction) > 0 && matches(device)) return &device;
    }
    return nullptr;
  };
  if (meansDefault(name)) {
    const auto* marked =
        first([&](const AudioDevice& device) { return output ? device.isDefaultOutput : device.isDefaultInput; });
    return marked != nullptr ? marked : first([](const AudioDevice&) { return true; });
  }
  const auto isIt = [&](const std::string& text) { return text == name; };
  const auto holdsIt = [&](const std::string& text) { return lowerCase(text).find(lowerCase(name)) != text.npos; };
  const auto anAlias = [](const AudioDevice& device, const auto& matches) {
    return std::any_of(device.aliases.begin(), device.aliases.end(), matches);
  };
  if (const auto* found = first([&](auto& device) { return isIt(device.name) || anAlias(device, isIt); })) return found;
  if (const auto* found = first([&](auto& device) { return holdsIt(device.name); })) return found;
  return first([&](auto& device) { return anAlias(device, holdsIt); });
}

}  // namespace ringdown

#include "devices/audio_choice.hpp"

#include <utility>

namespace ringdown {
namespace {

std::string identityOf(const AudioDevice& device) { return device.name + '\n' + device.id; }

}  // namespace

std::optional<AudioDevice> chooseAudioDevice(std::vector<AudioDevice> devices, const std::string& request,
                                             Direction direction) {
  while (const AudioDevice* found = findAudioDevice(devices, request, direction)) {
    AudioDevice& device = devices[static_cast<std::size_t>(found - devices.data())];
    probeAudioDevice(device, direction);
    if (device.channels(direction) > 0) return device;
  }
  return std::nullopt;
}

KnownDevice::KnownDevice(AudioDevice chosen, const std::vector<AudioDevice>& devices, std::string request,
                         Direction direction)
    : device_(std::move(chosen)), request_(std::move(request)), direction_(direction) {
  for (const AudioDevice& device : devices) {
    if (device.id == device_.id || device.id != device_.cardDevice || device.id.empty()) continue;
    device_ = device;
    throughDefault_ = true;
  }
  for (const AudioDevice& device : devices) others_.insert(identityOf(device));
  others_.erase(identityOf(device_));
}

const AudioDevice* KnownDevice::find(const std::vector<AudioDevice>& devices) const {
  if (device_.api == "pulse" && meansDefault(request_)) return findAudioDevice(devices, "", direction_);
  std::vector<AudioDevice> candidates = devices;
  for (std::size_t i = 0; i < devices.size(); ++i) {
    const bool isPlugIn = devices[i].cardDevice.empty() && !device_.cardDevice.empty();
    if (isPlugIn || others_.contains(identityOf(devices[i]))) candidates[i] = {};
    if (candidates[i].name == device_.name && candidates[i].channels(direction_) > 0) return &devices[i];
  }
  // A spare, or the same card under a name that the server has numbered.
  const AudioDevice* named = meansDefault(request_) ? nullptr : findAudioDevice(candidates, request_, direction_);
  return named == nullptr ? nullptr : &devices[static_cast<std::size_t>(named - candidates.data())];
}

std::optional<AudioDevice> KnownDevice::choose(const std::vector<AudioDevice>& devices) const {
  const AudioDevice* found = find(devices);
  if (found == nullptr) return std::nullopt;
  if (throughDefault_ && devices.front().isDefaultOutput) {
    std::optional<AudioDevice> plugIn = chooseAudioDevice({devices.front()}, "", direction_);
    if (plugIn && plugIn->cardDevice == found->id) return plugIn;
  }
  return chooseAudioDevice({*found}, "", direction_);
}

}  // namespace ringdown

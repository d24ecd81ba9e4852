#include "engine/controls/input_names.hpp"

namespace ringdown {

void KeyboardMap::name(int input, const std::string& portName) {
  keyboards_[input].store(static_cast<std::uint16_t>(rig_.keyboardsAt(portName).to_ulong()), std::memory_order_relaxed);
  version_.fetch_add(1, std::memory_order_release);
}

void InputNames::name(int input, const std::string& portName) {
  const std::lock_guard lock(mutex_);
  names_[input] = portName;
  played_ &= ~onlyInput(input);
  for (const auto& weak : maps_) {
    if (const auto map = weak.lock()) map->name(input, portName);
  }
}

std::string InputNames::nameOf(int input) const {
  const std::lock_guard lock(mutex_);
  return names_[input];
}

std::shared_ptr<const KeyboardMap> InputNames::mapFor(const Rig& rig) {
  auto map = std::make_shared<KeyboardMap>(rig);
  const std::lock_guard lock(mutex_);
  for (int input = 0; input < MidiState::inputCount; ++input) map->name(input, names_[input]);
  std::erase_if(maps_, [](const auto& weak) { return weak.expired(); });
  maps_.push_back(map);
  return map;
}

}  // namespace ringdown

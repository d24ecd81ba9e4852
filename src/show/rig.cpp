#include "show/rig.hpp"

#include "midi/port_name.hpp"

namespace ringdown {

bool RigControl::overlaps(const RigControl& other) const {
  const bool sharesKeyboard = !keyboard || !other.keyboard || keyboard == other.keyboard;
  return sender == other.sender && number == other.number && sharesKeyboard && (channels & other.channels).any();
}

Rig::KeyboardSet Rig::keyboardsAt(const std::string& portName) const {
  KeyboardSet named;
  KeyboardSet unnamed;
  for (std::size_t index = 0; index < keyboards.size(); ++index) {
    const std::string& port = keyboards[index].port;
    unnamed[index] = port.empty();
    named[index] = !port.empty() && namesPort(port, portName);
  }
  return named.any() ? named : unnamed;
}

std::optional<std::size_t> Rig::keyboardOn(KeyboardSet atPort, ChannelSet channels) const noexcept {
  for (std::size_t index = 0; index < keyboards.size(); ++index) {
    if (atPort[index] && (keyboards[index].channels & channels).any()) return index;
  }
  return {};
}

bool Rig::ignores(KeyboardSet atPort) const noexcept {
  for (std::size_t channel = 0; channel < everyChannel.size(); ++channel) {
    const std::optional<std::size_t> keyboard = keyboardOn(atPort, ChannelSet().set(channel));
    if (keyboard && !keyboards[*keyboard].ignored) return false;
  }
  return atPort.any();
}

}  // namespace ringdown

#include "show/rig.hpp"

#include "midi/port_name.hpp"

namespace ringdown {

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

}  // namespace ringdown

#include "show/rig.hpp"

#include "base/text.hpp"

namespace ringdown {

Rig::KeyboardSet Rig::keyboardsAt(const std::string& portName) const {
  const std::string name = lowerCase(portName);
  KeyboardSet named;
  KeyboardSet unnamed;
  for (std::size_t index = 0; index < keyboards.size(); ++index) {
    const std::string& port = keyboards[index].port;
    unnamed[index] = port.empty();
    named[index] = !port.empty() && name.find(lowerCase(port)) != std::string::npos;
  }
  return named.any() ? named : unnamed;
}

}  // namespace ringdown

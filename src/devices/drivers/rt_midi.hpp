// RtMidi 5 and 6. Only src/devices/drivers includes it.
#pragma once

#include <RtMidi.h>

#include <string>
#include <vector>

#include "base/error.hpp"
#include "base/text.hpp"

namespace ringdown {

/// Turns what RtMidi throws into an Error, without the name of its function.
template <typename Call>
void checkRtMidi(const Call& call) {
  try {
    call();
  } catch (const RtMidiError& error) {
    const std::string& text = error.getMessage();
    const std::size_t prefix = text.find(": ");
    throw Error(printable(prefix == std::string::npos ? text : text.substr(prefix + 2)));
  }
}

/// By RtMidi's numbers. One that has gone since they were counted is empty.
inline std::vector<std::string> portNamesOf(RtMidi& client) {
  std::vector<std::string> names(client.getPortCount());
  for (unsigned index = 0; index < names.size(); ++index) names[index] = client.getPortName(index);
  return names;
}

}  // namespace ringdown

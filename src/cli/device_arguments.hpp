// What `play` and `demo` share.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "cli/command.hpp"
#include "devices/devices.hpp"

namespace ringdown {

/// The choice of devices, and `--seconds`.
struct DeviceArguments {
  std::string api;
  std::string output;
  std::vector<std::string> midiInputs;
  std::optional<int> sampleRate;
  std::optional<int> bufferFrames;
  std::optional<double> seconds;

  /// The arguments point into this object.
  void addTo(std::vector<Argument>& arguments);
  DeviceOptions deviceOptions() const;
};

}  // namespace ringdown

// A real PipeWire with its session manager and no sound card, for one test alone.
#pragma once

#include <deque>

#include "support/catch.hpp"
#include "support/jack_server.hpp"

namespace ringdown::test {

inline bool isInstalled(const std::string& program) {
  return runProgram({"sh", "-c", "command -v $0", program}).status == 0;
}

inline bool hasPipeWire() {
  return isInstalled("pipewire-pulse") && isInstalled("wireplumber") && isInstalled("dbus-daemon");
}

/// Starts them with `launch`, whose XDG_RUNTIME_DIR and XDG_CONFIG_HOME are `scratch`. The last is the Pulse server.
inline void startPipeWire(const Scratch& scratch, const Launch& launch, std::deque<Process>& processes) {
  // Neither WirePlumber 0.4 nor 0.5 may touch this computer's own devices.
  for (const char* file : {"main.lua.d/89-test.lua", "bluetooth.lua.d/89-test.lua"}) {
    scratch.write(std::string("wireplumber/") + file,
                  "for _, name in ipairs {'alsa_monitor', 'v4l2_monitor', 'libcamera_monitor', 'bluez_monitor', "
                  "'bluez_midi_monitor'} do if _G[name] then _G[name].enable = function() end end end");
  }
  scratch.write("wireplumber/wireplumber.conf.d/test.conf",
                "wireplumber.profiles = {main = {hardware.audio = disabled, hardware.bluetooth = disabled, "
                "hardware.video-capture = disabled}}");
  std::filesystem::remove(scratch / "pipewire-0");
  std::filesystem::remove(scratch / "bus");
  Launch withBus = launch;
  const std::string bus = "unix:path=" + (scratch / "bus").string();
  withBus.environment["DBUS_SESSION_BUS_ADDRESS"] = bus;
  withBus.environment["DBUS_SYSTEM_BUS_ADDRESS"] = "disabled:";
  const auto start = [&](const std::vector<std::string>& words, const std::string& socket) {
    processes.emplace_back(tiedToThisProcess(words), withBus);
    REQUIRE(eventually([&] { return std::filesystem::exists(scratch / socket); }));
  };
  start({"dbus-daemon", "--session", "--address=" + bus}, "bus");
  start({"pipewire"}, "pipewire-0");
  start({"wireplumber"}, "pipewire-0");
  start({"pipewire-pulse"}, "pulse/native");
}

}  // namespace ringdown::test

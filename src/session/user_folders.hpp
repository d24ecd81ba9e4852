// Ringdown's own folders for this user, by the XDG convention. Each is empty for a user with no home.
#pragma once

#include <cstdlib>
#include <filesystem>

namespace ringdown {

inline std::filesystem::path userFolder(const char* variable, const char* underHome) {
  const char* chosen = std::getenv(variable);
  const char* home = std::getenv("HOME");
  if (chosen != nullptr && *chosen == '/') return std::filesystem::path(chosen) / "ringdown";
  return home != nullptr && *home != '\0' ? std::filesystem::path(home) / underHome / "ringdown" : "";
}

inline std::filesystem::path configurationFolder() { return userFolder("XDG_CONFIG_HOME", ".config"); }
inline std::filesystem::path stateFolder() { return userFolder("XDG_STATE_HOME", ".local/state"); }

}  // namespace ringdown

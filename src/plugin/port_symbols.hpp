// Hosts save a project's settings by these, so they can never change.
#pragma once

#include <array>
#include <string>
#include <string_view>

namespace ringdown::port_symbols {

inline constexpr std::string_view events = "lv2_events";
inline constexpr std::string_view latency = "lv2_latency";
inline constexpr std::array<std::string_view, 2> outputs{"lv2_out_left", "lv2_out_right"};
inline constexpr std::array<std::string_view, 2> inputs{"lv2_in_left", "lv2_in_right"};
/// Every plug-in's first ports.
inline constexpr std::array fixed{events, latency, outputs[0], outputs[1]};

inline bool isSymbolCharacter(char c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9') || c == '_';
}

/// The param's own name, unless that could be taken for one of those.
inline std::string ofParam(const std::string& name) { return name.starts_with("lv2_") ? "lv2_param_" + name : name; }

}  // namespace ringdown::port_symbols

#pragma once

#include <span>
#include <string>
#include <variant>
#include <vector>

namespace ringdown {

struct OscMessage {
  /// Every kind of number, with true and false, is a double. What is neither number nor text is a monostate.
  using Argument = std::variant<std::monostate, double, std::string>;

  std::string address;
  std::vector<Argument> arguments;
};

/// The messages of a packet in their order, out of any bundles. Throws Error when it is damaged.
std::vector<OscMessage> readOscPacket(std::span<const char> packet);

}  // namespace ringdown

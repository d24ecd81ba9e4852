// liblo decodes each message. Its server would open bundles too, but there is none without a socket on every interface.
#include "remote/osc/packet.hpp"

#include <arpa/inet.h>
#include <lo/lo.h>

#include <cstdint>
#include <cstring>
#include <memory>
#include <string_view>
#include <type_traits>

#include "base/error.hpp"

namespace ringdown {
namespace {

constexpr const char* damagedPacket = "a packet that is not valid OSC was ignored";

OscMessage::Argument oscArgument(lo_type type, lo_arg* value) {
  if (type == LO_STRING || type == LO_SYMBOL) return std::string(reinterpret_cast<const char*>(value));
  if (type == LO_TRUE || type == LO_FALSE) return type == LO_TRUE ? 1.0 : 0.0;
  if (lo_is_numerical_type(type) != 0) return static_cast<double>(lo_hires_val(type, value));
  return {};
}

OscMessage decodeOscMessage(std::span<const char> bytes) {
  // Zeros after the end: liblo wants the bytes writable, and reads a blob's size before it checks that it is there.
  std::vector<char> copy(bytes.begin(), bytes.end());
  copy.resize(bytes.size() + 8);
  if (copy[0] != '/') throw Error(damagedPacket);
  OscMessage message{copy.data()};
  // The oldest senders leave out the type tags when there are no arguments.
  if (bytes.size() == message.address.size() / 4 * 4 + 4) return message;

  const std::unique_ptr<std::remove_pointer_t<lo_message>, void (*)(lo_message)> decoded(
      lo_message_deserialise(copy.data(), bytes.size(), nullptr), lo_message_free);
  if (!decoded) throw Error(damagedPacket);
  const std::string_view types = lo_message_get_types(decoded.get());
  lo_arg** values = lo_message_get_argv(decoded.get());
  for (std::size_t index = 0; index < types.size(); ++index) {
    message.arguments.push_back(oscArgument(static_cast<lo_type>(types[index]), values[index]));
  }
  return message;
}

void unpackOsc(std::span<const char> bytes, int depth, std::vector<OscMessage>& messages) {
  constexpr std::string_view bundleTag("#bundle\0", 8);
  constexpr std::size_t bundleHeaderBytes = 16;  // The tag and a time, which is ignored.
  constexpr int deepestBundle = 16;
  if (!std::string_view(bytes.data(), bytes.size()).starts_with(bundleTag)) {
    messages.push_back(decodeOscMessage(bytes));
    return;
  }
  if (bytes.size() < bundleHeaderBytes || depth == deepestBundle) throw Error(damagedPacket);
  for (bytes = bytes.subspan(bundleHeaderBytes); !bytes.empty();) {
    std::uint32_t size = 0;
    if (bytes.size() < sizeof size) throw Error(damagedPacket);
    std::memcpy(&size, bytes.data(), sizeof size);
    size = ntohl(size);
    bytes = bytes.subspan(sizeof size);
    if (size > bytes.size()) throw Error(damagedPacket);
    unpackOsc(bytes.first(size), depth + 1, messages);
    bytes = bytes.subspan(size);
  }
}

}  // namespace

std::vector<OscMessage> readOscPacket(std::span<const char> packet) {
  std::vector<OscMessage> messages;
  unpackOsc(packet, 0, messages);
  return messages;
}

}  // namespace ringdown

// Where the panel and OSC listen.
#pragma once

#include <sys/socket.h>

#include <chrono>
#include <optional>
#include <string>

#include "sound_file/descriptor.hpp"

namespace ringdown {

/// Spells RING on a telephone keypad.
inline constexpr int defaultRemotePort = 7464;

struct Endpoint {
  std::string host = "127.0.0.1";  ///< A name or an address, with no brackets.
  int port = defaultRemotePort;

  /// From "", "PORT", "ADDRESS" or "ADDRESS:PORT", with an IPv6 address in brackets. Throws UsageError.
  static Endpoint parse(const std::string& text, const std::string& flag);

  /// 127.0.0.1, ::1 or localhost. The rest of 127.0.0.0/8 is what tunnels and containers are given, so it is not.
  bool isLocalhost() const;
};

/// A socket's own address as a browser would write it: IPv6 in brackets, and IPv4 as itself even through IPv6.
std::string localAddressOf(int socket);

/// A bound socket that does not block, and the means to wake the threads that wait on it or on its connections.
class Listener {
 public:
  enum class Protocol { tcp, udp };
  using Deadline = std::chrono::steady_clock::time_point;

  /// `flag` is for the message of the Error that it throws.
  Listener(const Endpoint& endpoint, Protocol protocol, const std::string& flag);

  int socket() const { return socket_.number(); }
  /// "ADDRESS:PORT" for a link. For a socket on every interface, the address is the one that others can reach.
  std::string authority() const;

  /// Whether `descriptor` became ready for the poll() events before the deadline, and before stop().
  bool await(int descriptor, short events, std::optional<Deadline> deadline = {}) const;
  void stop();

 private:
  Descriptor socket_;
  std::optional<Descriptor> stopReader_;
  std::optional<Descriptor> stopWriter_;  ///< Closing it ends every wait.
};

/// Makes a descriptor non-blocking, and keeps it from child processes such as a sound server.
void prepareDescriptor(int descriptor);

}  // namespace ringdown

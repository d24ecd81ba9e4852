#pragma once

#include <chrono>
#include <cstddef>

#include "remote/http/message.hpp"
#include "remote/listener.hpp"

namespace ringdown {

struct HttpLimits {
  static constexpr std::size_t bodyBytes = 16 * 1024;
  static constexpr std::size_t headBytes = 48 * 1024;
  static constexpr std::size_t pathBytes = 256;
  static constexpr std::size_t connections = 64;
  /// For a request to begin, again for all of it to arrive, and again for the reply to be taken.
  std::chrono::milliseconds wait = std::chrono::seconds(10);
};

/// Answers one client's requests until it leaves, is refused or runs out of time.
void serveHttpConnection(const Listener& listener, int socket, HttpSite& site, HttpLimits limits);

}  // namespace ringdown

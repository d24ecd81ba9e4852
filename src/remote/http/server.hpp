#pragma once

#include <cstddef>
#include <thread>

#include "remote/http/message.hpp"
#include "remote/listener.hpp"

namespace ringdown {

/// Answers GET, HEAD and POST on a thread for each connection, so that a slow client holds up nobody else.
class HttpServer {
 public:
  static constexpr std::size_t bodyLimitBytes = 16 * 1024;
  static constexpr std::size_t requestLimitBytes = 64 * 1024;
  static constexpr std::size_t pathLimitBytes = 256;
  static constexpr std::size_t connectionLimit = 64;

  HttpServer(Listener& listener, HttpSite& site);
  HttpServer(const HttpServer&) = delete;
  HttpServer& operator=(const HttpServer&) = delete;
  /// Stops the listener and drops every connection, without waiting for any client.
  ~HttpServer();

 private:
  void acceptConnections();

  Listener& listener_;
  HttpSite& site_;
  std::thread thread_;
};

}  // namespace ringdown

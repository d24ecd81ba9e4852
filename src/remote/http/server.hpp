#pragma once

#include <thread>

#include "remote/http/connection.hpp"

namespace ringdown {

/// Answers GET, HEAD and POST on a thread for each connection, so that a slow client holds up nobody else.
class HttpServer {
 public:
  HttpServer(Listener& listener, HttpSite& site, HttpLimits limits);
  HttpServer(const HttpServer&) = delete;
  HttpServer& operator=(const HttpServer&) = delete;
  /// Stops the listener and drops every connection, without waiting for any client.
  ~HttpServer();

 private:
  void acceptConnections();

  Listener& listener_;
  HttpSite& site_;
  HttpLimits limits_;
  std::thread thread_;
};

}  // namespace ringdown

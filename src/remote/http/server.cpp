#include "remote/http/server.hpp"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>

#include <future>
#include <list>
#include <memory>

namespace ringdown {

HttpServer::HttpServer(Listener& listener, HttpSite& site, HttpLimits limits)
    : listener_(listener), site_(site), limits_(limits), thread_([this] { acceptConnections(); }) {}

HttpServer::~HttpServer() {
  listener_.stop();
  thread_.join();
}

void HttpServer::acceptConnections() {
  std::list<std::future<void>> connections;  // An exception ends its own connection, and stays in the future.
  while (listener_.await(listener_.socket(), POLLIN)) {
    connections.remove_if([](const std::future<void>& connection) {
      return connection.wait_for(std::chrono::seconds(0)) == std::future_status::ready;
    });
    const int descriptor =
        connections.size() < HttpLimits::connections ? accept(listener_.socket(), nullptr, nullptr) : -1;
    if (descriptor < 0) {
      // Out of room or of descriptors: the client waits its turn.
      std::this_thread::sleep_for(std::chrono::milliseconds(10));
      continue;
    }
    prepareDescriptor(descriptor);
    const int on = 1;
    setsockopt(descriptor, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
    try {
      auto socket = std::make_unique<Descriptor>(descriptor);
      connections.push_back(std::async(std::launch::async, [this, owned = std::move(socket)]() mutable {
        const std::unique_ptr<Descriptor> closedOnReturn = std::move(owned);
        serveHttpConnection(listener_, closedOnReturn->number(), site_, limits_);
      }));
    } catch (const std::exception&) {
      continue;  // No thread to be had. The client is dropped, and the sound goes on.
    }
  }
}

}  // namespace ringdown

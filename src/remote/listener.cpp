#include "remote/listener.hpp"

#include <arpa/inet.h>
#include <fcntl.h>
#include <fmt/format.h>
#include <ifaddrs.h>
#include <net/if.h>
#include <netdb.h>
#include <poll.h>

#include <array>
#include <cerrno>
#include <cstring>
#include <memory>
#include <system_error>

#include "base/error.hpp"
#include "base/text.hpp"

namespace ringdown {
namespace {

bool isDigits(const std::string& text) {
  return !text.empty() && text.find_first_not_of("0123456789") == std::string::npos;
}

std::string bracketed(const std::string& host) { return host.find(':') == std::string::npos ? host : "[" + host + "]"; }

template <typename Address>
Address addressAs(const void* bytes) {
  Address address{};
  std::memcpy(&address, bytes, sizeof address);
  return address;
}

sockaddr_storage boundAddress(int socket) {
  sockaddr_storage address{};
  socklen_t size = sizeof address;
  getsockname(socket, reinterpret_cast<sockaddr*>(&address), &size);
  return address;
}

std::string ipText(int family, const void* address) {
  std::array<char, INET6_ADDRSTRLEN> text{};
  inet_ntop(family, address, text.data(), text.size());
  return bracketed(text.data());
}

std::string bindFailure(int code, const std::string& flag) {
  switch (code) {
    case EADDRINUSE:
      return fmt::format("the port is in use, perhaps by another ringdown. Name another, or {} 0 for any free one",
                         flag);
    case EADDRNOTAVAIL: return "that is not an address of this computer";
    case EACCES: return "that port is reserved. Name one from 1024 up";
    default: return std::generic_category().message(code);
  }
}

int bindSocket(const Endpoint& endpoint, Listener::Protocol protocol, const std::string& flag) {
  const auto failure = [&](const std::string& cause) {
    return Error(
        fmt::format("{}: cannot listen on {}:{}: {}", flag, printable(bracketed(endpoint.host)), endpoint.port, cause));
  };
  const bool isTcp = protocol == Listener::Protocol::tcp;
  addrinfo hints{};
  hints.ai_socktype = isTcp ? SOCK_STREAM : SOCK_DGRAM;
  addrinfo* found = nullptr;
  const std::string host = endpoint.host == "localhost" ? "127.0.0.1" : endpoint.host;
  if (const int code = getaddrinfo(host.c_str(), std::to_string(endpoint.port).c_str(), &hints, &found); code != 0) {
    throw failure(gai_strerror(code));
  }
  const std::unique_ptr<addrinfo, void (*)(addrinfo*)> address(found, freeaddrinfo);

  const int descriptor = ::socket(address->ai_family, address->ai_socktype, 0);
  if (descriptor < 0) throw failure(bindFailure(errno, flag));
  prepareDescriptor(descriptor);
  // With TCP this lets a restart take the port back at once. With UDP it would let two programs share one.
  const int reuse = isTcp ? 1 : 0;
  setsockopt(descriptor, SOL_SOCKET, SO_REUSEADDR, &reuse, sizeof reuse);
  if (bind(descriptor, address->ai_addr, address->ai_addrlen) != 0 || (isTcp && listen(descriptor, SOMAXCONN) != 0)) {
    const int code = errno;
    close(descriptor);
    throw failure(bindFailure(code, flag));
  }
  return descriptor;
}

std::string outwardAddress() {
  ifaddrs* found = nullptr;
  if (getifaddrs(&found) != 0) return "127.0.0.1";
  const std::unique_ptr<ifaddrs, void (*)(ifaddrs*)> interfaces(found, freeifaddrs);
  for (const ifaddrs* entry = found; entry != nullptr; entry = entry->ifa_next) {
    if (entry->ifa_addr == nullptr || entry->ifa_addr->sa_family != AF_INET) continue;
    if ((entry->ifa_flags & IFF_LOOPBACK) != 0 || (entry->ifa_flags & IFF_RUNNING) == 0) continue;
    const auto address = addressAs<sockaddr_in>(entry->ifa_addr);
    return ipText(AF_INET, &address.sin_addr);
  }
  return "127.0.0.1";
}

}  // namespace

Endpoint Endpoint::parse(const std::string& text, const std::string& flag) {
  Endpoint endpoint;
  if (text.empty()) return endpoint;
  std::string port = text;
  if (!isDigits(text)) {
    const std::size_t colon = text.back() == ']' ? std::string::npos : text.rfind(':');
    endpoint.host = lowerCase(text.substr(0, colon));
    port = colon == std::string::npos ? std::to_string(endpoint.port) : text.substr(colon + 1);
  }
  std::string& host = endpoint.host;
  const bool inBrackets = host.starts_with('[') && host.ends_with(']');
  if (inBrackets) host = host.substr(1, host.size() - 2);
  const bool isHost = !host.empty() && host[0] != '-' && inBrackets == (host.find(':') != std::string::npos);
  if (!isHost || !isDigits(port) || port.size() > 5 || std::stoi(port) > 65535) {
    throw UsageError(
        fmt::format("{} takes a port from 0 to 65535, or ADDRESS:PORT such as 0.0.0.0:{} or [::1]:{}, not "
                    "\"{}\"",
                    flag, defaultRemotePort, defaultRemotePort, printable(text)));
  }
  endpoint.port = std::stoi(port);
  return endpoint;
}

bool Endpoint::isLocalhost() const { return host == "127.0.0.1" || host == "::1" || host == "localhost"; }

std::string localAddressOf(int socket) {
  const sockaddr_storage address = boundAddress(socket);
  if (address.ss_family == AF_INET) {
    const in_addr ip = addressAs<sockaddr_in>(&address).sin_addr;
    return ipText(AF_INET, &ip);
  }
  const in6_addr ip = addressAs<sockaddr_in6>(&address).sin6_addr;
  return IN6_IS_ADDR_V4MAPPED(&ip) ? ipText(AF_INET, &ip.s6_addr[12]) : ipText(AF_INET6, &ip);
}

void prepareDescriptor(int descriptor) {
  fcntl(descriptor, F_SETFD, FD_CLOEXEC);
  fcntl(descriptor, F_SETFL, fcntl(descriptor, F_GETFL) | O_NONBLOCK);
}

Listener::Listener(const Endpoint& endpoint, Protocol protocol, const std::string& flag)
    : socket_(bindSocket(endpoint, protocol, flag)) {
  std::array<int, 2> ends{};
  if (pipe(ends.data()) != 0) throw Error(fmt::format("{}: {}", flag, std::generic_category().message(errno)));
  stopReader_.emplace(ends[0]);
  stopWriter_.emplace(ends[1]);
  for (const int end : ends) prepareDescriptor(end);
}

std::string Listener::authority() const {
  const sockaddr_storage address = boundAddress(socket());
  const std::string host = localAddressOf(socket());
  const auto port = address.ss_family == AF_INET ? addressAs<sockaddr_in>(&address).sin_port
                                                 : addressAs<sockaddr_in6>(&address).sin6_port;
  return fmt::format("{}:{}", host == "0.0.0.0" || host == "[::]" ? outwardAddress() : host, ntohs(port));
}

bool Listener::await(int descriptor, short events, std::optional<Deadline> deadline) const {
  using std::chrono::milliseconds;
  std::array<pollfd, 2> watched{{{descriptor, events, 0}, {stopReader_->number(), POLLIN, 0}}};
  for (;;) {
    const milliseconds left =
        deadline ? std::chrono::ceil<milliseconds>(*deadline - std::chrono::steady_clock::now()) : milliseconds(-1);
    if (deadline && left.count() <= 0) return false;
    const int ready = poll(watched.data(), watched.size(), static_cast<int>(left.count()));
    if (ready >= 0 || errno != EINTR) return ready > 0 && watched[1].revents == 0;
  }
}

void Listener::stop() { stopWriter_.reset(); }

}  // namespace ringdown

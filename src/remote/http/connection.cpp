#include "remote/http/connection.hpp"

#include <fmt/format.h>
#include <poll.h>

#include <array>
#include <cerrno>
#include <charconv>

#include "base/text.hpp"

namespace ringdown {
namespace {

/// A socket that is read and written against a deadline, so that a client which trickles its bytes is dropped too.
struct TimedSocket {
  const Listener& listener;
  int socket;
  std::chrono::milliseconds wait;
  Listener::Deadline deadline;
  std::string unread;

  void restartClock() { deadline = std::chrono::steady_clock::now() + wait; }

  bool readMore() {
    std::array<char, 4096> buffer{};
    while (listener.await(socket, POLLIN, deadline)) {
      const ssize_t count = recv(socket, buffer.data(), buffer.size(), 0);
      if (count > 0) unread.append(buffer.data(), static_cast<std::size_t>(count));
      if (count >= 0 || (errno != EAGAIN && errno != EINTR)) return count > 0;
    }
    return false;
  }

  std::string take(std::size_t count) {
    std::string taken = unread.substr(0, count);
    unread.erase(0, count);
    return taken;
  }

  bool write(std::string_view bytes) const {
    while (!bytes.empty() && listener.await(socket, POLLOUT, deadline)) {
      const ssize_t count = send(socket, bytes.data(), bytes.size(), MSG_NOSIGNAL);
      if (count < 0 && errno != EAGAIN && errno != EINTR) break;
      if (count > 0) bytes.remove_prefix(static_cast<std::size_t>(count));
    }
    return bytes.empty();
  }
};

/// Sets `bodyBytes`. A body's size must be known before it is read, so it may be neither chunked nor compressed.
std::optional<HttpReply> refusalOfShape(const HttpRequest& request, std::size_t& bodyBytes) {
  const bool isPost = request.method == "POST";
  if (!isPost && request.method != "GET" && request.method != "HEAD") return {{405, "Only GET and POST are served."}};
  if (request.path.size() > HttpLimits::pathBytes) return {{414, "The path is too long."}};
  const std::string length = request.header("content-length").value_or(isPost ? "" : "0");
  const auto [end, error] = std::from_chars(length.data(), length.data() + length.size(), bodyBytes);
  if (length.empty() || end != length.data() + length.size() || request.header("transfer-encoding") ||
      request.header("content-encoding")) {
    return {{411, "Send the body as it is, with a Content-Length."}};
  }
  if (error != std::errc() || bodyBytes > (isPost ? HttpLimits::bodyBytes : 0)) {
    return {{413, fmt::format("Only a POST has a body, of at most {} bytes.", HttpLimits::bodyBytes)}};
  }
  return {};
}

/// One request and its reply. False when no other may follow: what is left of a refused request is not a new one.
bool exchangeHttp(TimedSocket& client, HttpSite& site) {
  client.restartClock();
  if (client.unread.empty() && !client.readMore()) return false;
  client.restartClock();
  constexpr std::string_view blankLine = "\r\n\r\n";
  std::size_t headBytes = 0;
  while ((headBytes = client.unread.find(blankLine)) == std::string::npos) {
    if (client.unread.size() > HttpLimits::headBytes + blankLine.size()) break;
    if (!client.readMore()) return false;
  }
  std::optional<HttpRequest> request;
  if (headBytes <= HttpLimits::headBytes) request = parseHttpHead(client.take(headBytes + blankLine.size()));
  if (request) request->localAddress = localAddressOf(client.socket);

  std::size_t bodyBytes = 0;
  std::optional<HttpReply> refusal = request ? site.refusal(*request) : HttpReply{400, "Malformed or too long."};
  if (request && !refusal) refusal = refusalOfShape(*request, bodyBytes);
  if (!request || refusal) {
    client.write(httpHead(*refusal, HttpAfterwards::close) + refusal->body);
    return false;
  }

  if (lowerCase(request->header("expect").value_or("")) == "100-continue")
    client.write("HTTP/1.1 100 Continue\r\n\r\n");
  while (client.unread.size() < bodyBytes) {
    if (!client.readMore()) return false;
  }
  request->body = client.take(bodyBytes);
  const HttpReply reply = site.answer(*request);
  client.restartClock();
  return client.write(httpHead(reply, request->afterwards) + (request->method == "HEAD" ? "" : reply.body)) &&
         request->afterwards == HttpAfterwards::keepAlive;
}

}  // namespace

void serveHttpConnection(const Listener& listener, int socket, HttpSite& site, HttpLimits limits) {
  TimedSocket client{listener, socket, limits.wait};
  while (exchangeHttp(client, site)) continue;
  // Closing with bytes unread would reset the connection, and the client might lose the reply that says why.
  shutdown(socket, SHUT_WR);
  client.wait /= 10;
  for (client.restartClock(); client.readMore();) client.unread.clear();
}

}  // namespace ringdown

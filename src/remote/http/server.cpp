#include "remote/http/server.hpp"

#include <fmt/format.h>
#include <netinet/tcp.h>

#include <charconv>
#include <future>
#include <list>
#include <memory>

#include "base/text.hpp"
#include "remote/http/stream.hpp"

namespace ringdown {
namespace {

constexpr std::chrono::seconds requestTime(10);

httplib::Headers standingHeaders() {
  return {
      {"Content-Security-Policy",
       "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; base-uri 'none'; "
       "form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'"},
      {"Cross-Origin-Resource-Policy", "same-origin"},
      {"X-Content-Type-Options", "nosniff"},
      {"Referrer-Policy", "same-origin"},
      {"Cache-Control", "no-store"},
  };
}

std::string localAddressOf(int descriptor) {
  sockaddr_storage address{};
  socklen_t size = sizeof address;
  getsockname(descriptor, reinterpret_cast<sockaddr*>(&address), &size);
  return addressText(address);
}

/// A body's size must be known before it is read, so it may be neither chunked nor compressed.
std::optional<HttpReply> refusalOfShape(const HttpRequest& request) {
  const bool isPost = request.method == "POST";
  if (!isPost && request.method != "GET" && request.method != "HEAD") return {{405, "Only GET and POST are served."}};
  if (request.path.size() > HttpServer::pathLimitBytes) return {{414, "The path is too long."}};
  const std::string length = request.header("content-length").value_or(isPost ? "" : "0");
  std::size_t bytes = 0;
  const auto [end, error] = std::from_chars(length.data(), length.data() + length.size(), bytes);
  if (length.empty() || end != length.data() + length.size() || request.header("transfer-encoding") ||
      request.header("content-encoding")) {
    return {{411, "Send the body as it is, with a Content-Length."}};
  }
  if (error != std::errc() || bytes > (isPost ? HttpServer::bodyLimitBytes : 0)) {
    return {{413, fmt::format("Only a POST has a body, of at most {} bytes.", HttpServer::bodyLimitBytes)}};
  }
  return {};
}

/// One client. cpp-httplib reads each request and writes each reply; the socket and its limits are ours.
class HttpConnection final : public httplib::Server {
 public:
  using Server::process_request;

  HttpConnection(const Listener& listener, int descriptor, HttpSite& site)
      : stream_(listener, descriptor), site_(site), localAddress_(localAddressOf(descriptor)) {
    set_default_headers(standingHeaders());
    set_keep_alive_timeout(requestTime.count() / 2);
    set_keep_alive_max_count(1'000'000);
    set_pre_routing_handler([this](const httplib::Request& raw, httplib::Response& out) {
      return admit(raw, out) ? HandlerResponse::Unhandled : HandlerResponse::Handled;
    });
    const Handler answer = [this](const httplib::Request& raw, httplib::Response& out) {
      request_.body = raw.body;
      fill(out, site_.answer(request_));
      answered_ = true;
    };
    Get(".*", answer);
    Post(".*", answer);
  }

  void serve() {
    // Only a request that was read to its end may be followed by another: a refused one's body is not a request.
    bool closed = false;
    do {
      answered_ = false;
    } while (stream_.awaitRequest(HttpServer::requestLimitBytes, requestTime) && exchange(*this, stream_, closed) &&
             answered_ && !closed);
    stream_.finish();
  }

 private:
  /// A template, because the arguments of process_request() differ between versions.
  template <typename Self>
  static bool exchange(Self& self, httplib::Stream& stream, bool& closed) {
    // Compressing costs more than it saves here, and nothing is large enough to want in parts.
    const std::function<void(httplib::Request&)> simplify = [](httplib::Request& raw) {
      raw.headers.erase("Accept-Encoding");
      raw.ranges.clear();
    };
    if constexpr (requires { self.process_request(stream, false, closed, simplify); }) {
      return self.process_request(stream, false, closed, simplify);
    } else {
      return self.process_request(stream, "", 0, "", 0, false, closed, simplify);
    }
  }

  static void fill(httplib::Response& out, const HttpReply& reply) {
    out.status = reply.status;
    if (!reply.body.empty()) out.set_content(reply.body, reply.type);
  }

  bool admit(const httplib::Request& raw, httplib::Response& out) {
    request_ = {raw.method, raw.path, {raw.params.begin(), raw.params.end()}, {}, "", localAddress_};
    for (const auto& [name, value] : raw.headers) {
      const auto [entry, isNew] = request_.headers.emplace(lowerCase(name), value);
      if (!isNew) entry->second += ", " + value;
    }
    std::optional<HttpReply> refusal = site_.refusal(request_);
    if (!refusal) refusal = refusalOfShape(request_);
    if (!refusal) return true;
    fill(out, *refusal);
    out.set_header("Connection", "close");
    return false;
  }

  HttpStream stream_;
  HttpSite& site_;
  std::string localAddress_;
  HttpRequest request_;
  bool answered_ = false;
};

}  // namespace

HttpServer::HttpServer(Listener& listener, HttpSite& site)
    : listener_(listener), site_(site), thread_([this] { acceptConnections(); }) {}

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
    const int descriptor = connections.size() < connectionLimit ? accept(listener_.socket(), nullptr, nullptr) : -1;
    if (descriptor < 0) {
      // Out of room or of descriptors: the client waits its turn.
      std::this_thread::sleep_for(std::chrono::milliseconds(10));
      continue;
    }
    prepareDescriptor(descriptor);
    const int on = 1;
    setsockopt(descriptor, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
    try {
      auto connection = std::make_unique<HttpConnection>(listener_, descriptor, site_);
      connections.push_back(std::async(std::launch::async, [owned = std::move(connection)]() mutable {
        const std::unique_ptr<HttpConnection> closedOnReturn = std::move(owned);
        closedOnReturn->serve();
      }));
    } catch (const std::exception&) {
      continue;  // No thread to be had. The client is dropped, and the sound goes on.
    }
  }
}

}  // namespace ringdown

#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>

namespace ringdown {

/// What becomes of the connection after a reply.
enum class HttpAfterwards { close, keepAlive };

struct HttpRequest {
  std::string method;
  std::string path;
  std::map<std::string, std::string> query;
  std::map<std::string, std::string> headers;  ///< By lower-case name; repeated ones are joined with commas.
  std::string body;
  std::string localAddress;  ///< The address of ours that it came to, as localAddressOf() writes it.
  HttpAfterwards afterwards = HttpAfterwards::close;

  std::optional<std::string> header(const std::string& name) const { return lookUp(headers, name); }
  std::optional<std::string> parameter(const std::string& name) const { return lookUp(query, name); }

 private:
  static std::optional<std::string> lookUp(const std::map<std::string, std::string>& map, const std::string& name) {
    const auto found = map.find(name);
    return found == map.end() ? std::nullopt : std::optional(found->second);
  }
};

struct HttpReply {
  int status = 200;
  std::string body;
  std::string type = "text/plain; charset=utf-8";
};

/// Reads a request line and its headers (HTTP/1.0 or 1.1). Nothing when they are malformed.
std::optional<HttpRequest> parseHttpHead(std::string_view head);
/// All that goes before the reply's body, with headers that let a page load nothing from elsewhere.
std::string httpHead(const HttpReply& reply, HttpAfterwards afterwards);

/// What an HttpServer serves. Called from many threads at once.
class HttpSite {
 public:
  virtual ~HttpSite() = default;

  /// Asked before the body is read. A reply turns the request away and ends the connection.
  virtual std::optional<HttpReply> refusal(const HttpRequest& request) const = 0;
  virtual HttpReply answer(const HttpRequest& request) = 0;
};

}  // namespace ringdown

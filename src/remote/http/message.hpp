#pragma once

#include <map>
#include <optional>
#include <string>

namespace ringdown {

struct HttpRequest {
  std::string method;
  std::string path;
  std::map<std::string, std::string> query;
  std::map<std::string, std::string> headers;  ///< By lower-case name; repeated ones are joined with commas.
  std::string body;
  std::string localAddress;  ///< The address of ours that it came to, as addressText() writes it.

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

/// What an HttpServer serves. Called from many threads at once.
class HttpSite {
 public:
  virtual ~HttpSite() = default;

  /// Asked before the body is read. A reply turns the request away and ends the connection.
  virtual std::optional<HttpReply> refusal(const HttpRequest& request) const = 0;
  virtual HttpReply answer(const HttpRequest& request) = 0;
};

}  // namespace ringdown

#include "remote/http/message.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>

#include "base/text.hpp"

namespace ringdown {
namespace {

/// Removes from `text` all up to and including the separator, and returns what came before it.
std::string_view cutAt(std::string_view& text, std::string_view separator) {
  const std::string_view before = text.substr(0, text.find(separator));
  text.remove_prefix(std::min(text.size(), before.size() + separator.size()));
  return before;
}

/// A % that two hexadecimal digits do not follow stands for itself.
std::string percentDecoded(std::string_view text, char plus) {
  std::string decoded;
  for (std::size_t at = 0; at < text.size(); ++at) {
    unsigned char byte = 0;
    const char* digits = text.data() + at + 1;
    const bool isEscape =
        text[at] == '%' && at + 2 < text.size() && std::from_chars(digits, digits + 2, byte, 16).ptr == digits + 2;
    decoded += isEscape ? static_cast<char>(byte) : text[at] == '+' ? plus : text[at];
    if (isEscape) at += 2;
  }
  return decoded;
}

bool hasControlCharacter(std::string_view line) {
  return std::any_of(line.begin(), line.end(), [](unsigned char byte) { return byte < ' ' && byte != '\t'; });
}

}  // namespace

std::optional<HttpRequest> parseHttpHead(std::string_view head) {
  std::string_view line = cutAt(head, "\r\n");
  if (hasControlCharacter(line)) return {};
  HttpRequest request{.method = std::string(cutAt(line, " "))};
  std::string_view target = cutAt(line, " ");
  if (!target.starts_with('/') || (line != "HTTP/1.1" && line != "HTTP/1.0")) return {};
  const bool isPersistent = line == "HTTP/1.1";
  request.path = percentDecoded(cutAt(target, "?"), '+');
  while (!target.empty()) {
    std::string_view value = cutAt(target, "&");
    const std::string_view name = cutAt(value, "=");
    request.query.emplace(percentDecoded(name, ' '), percentDecoded(value, ' '));
  }
  while (!(line = cutAt(head, "\r\n")).empty()) {
    // A space in a name, or a folded line, could make a proxy and this parser see different headers.
    const std::size_t colon = line.find_first_of(": \t");
    if (colon == 0 || colon == std::string_view::npos || line[colon] != ':' || hasControlCharacter(line)) return {};
    const std::string name = lowerCase(cutAt(line, ":"));
    line.remove_prefix(std::min(line.size(), line.find_first_not_of(" \t")));
    line = line.substr(0, line.find_last_not_of(" \t") + 1);
    const auto [entry, isNew] = request.headers.emplace(name, line);
    if (!isNew) entry->second.append(", ").append(line);
  }
  if (isPersistent && lowerCase(request.header("connection").value_or("")).find("close") == std::string::npos) {
    request.afterwards = HttpAfterwards::keepAlive;
  }
  return request;
}

std::string httpHead(const HttpReply& reply, HttpAfterwards afterwards) {
  return fmt::format(
      "HTTP/1.1 {} {}\r\n{}{}\r\n"
      "Content-Security-Policy: default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
      "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
      "require-trusted-types-for 'script'\r\n"
      "Cross-Origin-Resource-Policy: same-origin\r\nX-Content-Type-Options: nosniff\r\n"
      "Referrer-Policy: same-origin\r\nCache-Control: no-store\r\n\r\n",
      reply.status, reply.status < 400 ? "OK" : "Refused",
      reply.status == 204 ? ""
                          : fmt::format("Content-Type: {}\r\nContent-Length: {}\r\n", reply.type, reply.body.size()),
      afterwards == HttpAfterwards::close ? "Connection: close" : "Keep-Alive: timeout=5");
}

}  // namespace ringdown

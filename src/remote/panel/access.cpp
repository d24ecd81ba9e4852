#include "remote/panel/access.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <cstdlib>
#include <random>

#include "base/error.hpp"
#include "base/text.hpp"

namespace ringdown {
namespace {

std::string chosenToken() {
  const char* variable = std::getenv("RINGDOWN_PANEL_TOKEN");
  const std::string_view token = variable != nullptr ? variable : "";
  if (token.empty()) return randomToken();
  const auto fitsInLink = [](unsigned char letter) { return std::isalnum(letter) != 0 || letter == '-'; };
  if (token.size() < 16 || !std::all_of(token.begin(), token.end(), fitsInLink)) {
    throw Error("RINGDOWN_PANEL_TOKEN must be at least 16 letters, digits or hyphens");
  }
  return std::string(token);
}

/// Takes as long wherever the first difference lies.
bool matchesSecret(const std::string& given, const std::string& secret) {
  if (given.size() != secret.size()) return false;
  int difference = 0;
  for (std::size_t i = 0; i < secret.size(); ++i) difference |= given[i] ^ secret[i];
  return difference == 0;
}

/// The port is not checked, since a tunnel changes it.
std::string withoutPort(const std::string& host) {
  const std::size_t last = host.find_last_not_of("0123456789");
  return last != std::string::npos && host[last] == ':' ? host.substr(0, last) : host;
}

}  // namespace

std::string randomToken() {
  std::random_device entropy;
  return fmt::format("{:08x}{:08x}{:08x}{:08x}", entropy(), entropy(), entropy(), entropy());
}

Access::Access(const Endpoint& endpoint) : ownNames_{"localhost", "127.0.0.1", "[::1]"} {
  if (endpoint.isLocalhost()) return;
  token_ = chosenToken();
  ownNames_.insert(endpoint.host);
  std::array<char, 256> buffer{};
  if (gethostname(buffer.data(), buffer.size() - 1) != 0) return;
  const std::string name = lowerCase(buffer.data());
  ownNames_.insert({name, name + ".local"});
}

std::optional<HttpReply> Access::refusal(const HttpRequest& request) const {
  // Another site can point its own name at this address, and its pages would then count as ours.
  const std::string host = lowerCase(request.header("host").value_or(""));
  const std::string name = withoutPort(host);
  if (name != request.localAddress && !ownNames_.contains(name)) {
    return {{403, "The panel does not answer to that host name. Open the link that ringdown printed."}};
  }

  const bool isApi = request.path.starts_with("/api/");
  const std::optional<std::string> origin = request.header("origin");
  const std::string site = request.header("sec-fetch-site").value_or("none");
  if ((origin && lowerCase(*origin) != "http://" + host) || (isApi && site != "none" && site != "same-origin")) {
    return {{403, "The panel takes no requests from other sites."}};
  }

  // Scripts, styles and the icon are the same in every copy of the program, and an import cannot carry the token.
  const bool isPublic =
      !isApi && (request.path.ends_with(".js") || request.path.ends_with(".css") || request.path.ends_with(".svg"));
  if (!token_.empty() && !isPublic && !matchesSecret(request.parameter("token").value_or(""), token_)) {
    return {{403, "The token is missing or out of date. Open the whole link that ringdown printed."}};
  }

  // A form on another site can send other types, even from a browser too old to send an Origin.
  if (request.method == "POST" && !request.header("content-type").value_or("").starts_with("application/json")) {
    return {{415, "Send JSON, with Content-Type: application/json."}};
  }
  return {};
}

}  // namespace ringdown

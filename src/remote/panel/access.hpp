#pragma once

#include <optional>
#include <set>
#include <string>

#include "remote/http/message.hpp"
#include "remote/listener.hpp"

namespace ringdown {

/// Who may use the panel: its own page or a program, never another site's page, and beyond localhost only with a token.
class Access {
 public:
  /// Throws Error when RINGDOWN_PANEL_TOKEN is needed and invalid.
  explicit Access(const Endpoint& endpoint);

  /// Empty when none is needed.
  const std::string& token() const { return token_; }
  std::optional<HttpReply> refusal(const HttpRequest& request) const;

 private:
  std::set<std::string> ownNames_;
  std::string token_;
};

/// 128 random bits in hexadecimal.
std::string randomToken();

}  // namespace ringdown

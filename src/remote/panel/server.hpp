#pragma once

#include <string>

#include "remote/http/server.hpp"
#include "remote/panel/site.hpp"

namespace ringdown {

/// Serves the browser panel, on threads of its own, for as long as it lives.
class PanelServer {
 public:
  /// `endpoint` is "", "PORT", "ADDRESS" or "ADDRESS:PORT"; port 0 is any free one. Throws UsageError when it is none
  /// of those, and Error when it cannot listen there.
  PanelServer(SessionControl& control, const std::string& endpoint, HttpLimits limits = {},
              const Players::Clock& clock = std::chrono::steady_clock::now)
      : access_(Endpoint::parse(endpoint, "--panel")),
        listener_(Endpoint::parse(endpoint, "--panel"), Listener::Protocol::tcp, "--panel"),
        site_(control, access_, clock),
        server_(listener_, site_, limits) {}

  /// The link to open, with its token if it needs one.
  std::string url() const {
    return "http://" + listener_.authority() + (access_.token().empty() ? "/" : "/?token=" + access_.token());
  }

 private:
  Access access_;
  Listener listener_;
  PanelSite site_;
  HttpServer server_;
};

}  // namespace ringdown

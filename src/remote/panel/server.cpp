#include "remote/panel/server.hpp"

#include "remote/http/server.hpp"
#include "remote/listener.hpp"
#include "remote/panel/access.hpp"
#include "remote/panel/site.hpp"

namespace ringdown {

struct PanelServer::Parts {
  Parts(SessionControl& control, const Endpoint& endpoint)
      : access(endpoint),
        listener(endpoint, Listener::Protocol::tcp, "--panel"),
        site(control, access),
        server(listener, site) {}

  Access access;
  Listener listener;
  PanelSite site;
  HttpServer server;
};

PanelServer::PanelServer(SessionControl& control, const std::string& endpoint)
    : parts_(std::make_unique<Parts>(control, Endpoint::parse(endpoint, "--panel"))) {}

PanelServer::~PanelServer() = default;

std::string PanelServer::url() const {
  const std::string& token = parts_->access.token();
  return "http://" + parts_->listener.authority() + (token.empty() ? "/" : "/?token=" + token);
}

}  // namespace ringdown

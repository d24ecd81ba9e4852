#include "panel/panel_server.hpp"

#include "panel/access.hpp"
#include "panel/http_server.hpp"
#include "panel/listener.hpp"
#include "panel/panel_site.hpp"

namespace ringdown {

struct PanelServer::Parts {
  Parts(Control& control, const Endpoint& endpoint)
      : access(endpoint),
        listener(endpoint, Listener::Protocol::tcp, "--panel"),
        site(control, access),
        server(listener, site) {}

  Access access;
  Listener listener;
  PanelSite site;
  HttpServer server;
};

PanelServer::PanelServer(Control& control, const std::string& endpoint)
    : parts_(std::make_unique<Parts>(control, Endpoint::parse(endpoint, "--panel"))) {}

PanelServer::~PanelServer() = default;

std::string PanelServer::url() const {
  const std::string& token = parts_->access.token();
  return "http://" + parts_->listener.authority() + (token.empty() ? "/" : "/?token=" + token);
}

}  // namespace ringdown

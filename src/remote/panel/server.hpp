#pragma once

#include <memory>
#include <string>

#include "session/control.hpp"

namespace ringdown {

/// Serves the browser panel, on threads of its own, for as long as it lives.
class PanelServer {
 public:
  /// `endpoint` is "", "PORT", "ADDRESS" or "ADDRESS:PORT"; port 0 is any free one. Throws UsageError when it is none
  /// of those, and Error when it cannot listen there.
  PanelServer(SessionControl& control, const std::string& endpoint);
  PanelServer(const PanelServer&) = delete;
  PanelServer& operator=(const PanelServer&) = delete;
  ~PanelServer();

  /// The link to open, with its token if it needs one.
  std::string url() const;

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace ringdown

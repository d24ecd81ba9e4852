#pragma once

#include <mutex>
#include <string>

#include "remote/http/message.hpp"
#include "remote/panel/access.hpp"
#include "remote/panel/players.hpp"
#include "remote/panel/probe_lease.hpp"
#include "session/control.hpp"

namespace ringdown {

/// The panel's routes. Its files are those built into the program: nothing is read from disk.
class PanelSite final : public HttpSite {
 public:
  PanelSite(SessionControl& control, const Access& access, const Players::Clock& clock)
      : control_(control), access_(access), players_(control, clock), probe_(control, clock) {}

  std::optional<HttpReply> refusal(const HttpRequest& request) const override { return access_.refusal(request); }
  HttpReply answer(const HttpRequest& request) override;

 private:
  HttpReply get(const HttpRequest& request);
  HttpReply probe(const HttpRequest& request);
  HttpReply response(const HttpRequest& request);
  std::string revisionOf(const Snapshot& now) const;

  SessionControl& control_;
  const Access& access_;
  Players players_;
  ProbeLease probe_;
  std::string run_ = randomToken().substr(0, 8);  ///< So that a page left open over a restart sees a new revision.
  std::mutex analysisMutex_;                      ///< However many browsers ask, analysis takes one core at most.
};

}  // namespace ringdown

#pragma once

#include <chrono>
#include <memory>
#include <mutex>
#include <optional>
#include <string>

#include "remote/panel/players.hpp"

namespace ringdown {

/// Lends the session's one probe to one browser at a time. Moving it recompiles a patch, so two must not take turns.
class ProbeLease {
 public:
  struct Target {
    std::shared_ptr<const Show> show;
    std::size_t use = 0;
    ValueId value = -1;

    bool operator==(const Target&) const = default;
  };

  ProbeLease(SessionControl& control, Players::Clock clock) : control_(control), clock_(std::move(clock)) {}

  /// Points the probe at the target, or keeps it there. False while another viewer has it on something else.
  bool renew(const std::string& viewer, const Target& target);
  /// Takes the probe off, if nobody has renewed the lease for Players::patience.
  void expire();

 private:
  SessionControl& control_;
  Players::Clock clock_;
  std::mutex mutex_;
  std::optional<Target> target_;
  std::string viewer_;
  std::chrono::steady_clock::time_point end_;
};

}  // namespace ringdown

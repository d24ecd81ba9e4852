#include "remote/panel/probe_lease.hpp"

namespace ringdown {

bool ProbeLease::renew(const std::string& viewer, const Target& target) {
  const std::lock_guard lock(mutex_);
  if (target_ && viewer != viewer_ && clock_() < end_) return target_ == target;
  if (target_ != target && control_.probe(*target.show, target.use, StereoValue{target.value, target.value})) {
    target_ = target;
  }
  viewer_ = viewer;
  end_ = clock_() + Players::patience;
  return true;
}

void ProbeLease::expire() {
  const std::lock_guard lock(mutex_);
  if (!target_ || clock_() < end_) return;
  control_.probe(*target_->show, target_->use, {});
  target_.reset();
}

}  // namespace ringdown

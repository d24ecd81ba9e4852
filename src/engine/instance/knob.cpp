#include "engine/instance/knob.hpp"

#include <cmath>

namespace ringdown {

void Knob::pickUp(const Param& param, int controller, double position) noexcept {
  if (!std::isfinite(param.range.max - param.range.min)) return;
  const double here = param.positionOf(value());
  const bool known = controller == lastController_;
  const bool holding = known && value() == lastWritten_;
  const bool met = std::abs(position - here) <= 1.0 / 127 || (known && (lastPosition_ - here) * (position - here) <= 0);
  lastController_ = controller;
  lastPosition_ = position;
  lastWritten_ = holding || met ? param.constrained(param.valueAt(position)) : unbounded;
  if (holding || met) set(lastWritten_);
}

}  // namespace ringdown

#include "engine/controls/knob.hpp"

#include <cmath>

#include "midi/controllers.hpp"

namespace ringdown {
namespace {

bool isBounded(const Param& param) { return std::isfinite(param.range.max - param.range.min); }

/// A range that is even about 0 has its middle at 64, where a controller's detent is.
double positionFor(const Param& param, int value) {
  return param.range.min == -param.range.max ? cc::centredPosition(value) : cc::position(value);
}

}  // namespace

void Knob::moveTo(double wanted, Mover mover) noexcept {
  if (fromFile_ != value()) beforeFile_ = value();
  fromFile_ = mover == Mover::file ? std::optional(wanted) : std::nullopt;
  set(wanted);
}

void Knob::follow(const Param& param, const ControllerMove& move) noexcept {
  if (isBounded(param)) moveTo(param.valueAt(positionFor(param, move.value)), move.mover);
}

void Knob::pickUp(const Param& param, const ControllerMove& move) noexcept {
  const double here = param.positionOf(value());
  const double to = positionFor(param, move.value);
  const double from = positionFor(param, move.previous.value_or(move.value));
  const bool wasHolding = param.valueAt(from) == value();
  if (wasHolding || (from - here) * (to - here) <= 0 || std::abs(to - here) <= 1.0 / 127) follow(param, move);
}

void Knob::nudge(const Param& param, int detents, Mover mover) noexcept {
  if (!isBounded(param)) return;
  const double turned = param.valueAt(param.positionOf(value()) + detents / 127.0);
  const double stepped = param.constrained(value() + detents * param.step);
  moveTo(std::abs(stepped - value()) > std::abs(turned - value()) ? stepped : turned, mover);
}

void Knob::giveBack() noexcept {
  if (fromFile_ == value()) set(beforeFile_);
  fromFile_.reset();
}

}  // namespace ringdown

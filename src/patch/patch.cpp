#include "patch/patch.hpp"

#include <algorithm>
#include <cmath>

namespace ringdown {

double Param::constrained(double wanted) const noexcept {
  const double within = std::clamp(std::isfinite(wanted) ? wanted : value, range.min, range.max);
  if (step <= 0) return within;
  const double origin = std::isfinite(range.min) ? range.min : 0;
  double stepped = origin + std::round((within - origin) / step) * step;
  // A value already on a step stays as it was written, rather than gain a rounding error.
  if (!std::isfinite(stepped) || std::abs(stepped - within) < 1e-9 * step) return within;
  if (stepped > range.max + 1e-9 * step) stepped -= step;
  return std::clamp(stepped, range.min, range.max);
}

double Param::valueAt(double position) const noexcept {
  if (position <= 0 || position >= 1) return constrained(position <= 0 ? range.min : range.max);
  return constrained(curve == Curve::log ? range.min * std::pow(range.max / range.min, position)
                                         : std::lerp(range.min, range.max, position));
}

double Param::positionOf(double wanted) const noexcept {
  const double within = std::clamp(wanted, range.min, range.max);
  const double position = curve == Curve::log ? std::log(within / range.min) / std::log(range.max / range.min)
                                              : (within - range.min) / (range.max - range.min);
  return std::isfinite(position) ? position : 0;
}

int Layer::nearestKeyTo(int key) const noexcept {
  for (int distance = 0; distance < 128; ++distance) {
    for (const int near : {key - distance, key + distance}) {
      if (near >= 0 && near < 128 && keys[static_cast<std::size_t>(near)]) return near;
    }
  }
  return key;
}

std::optional<std::size_t> Patch::findParam(const std::string& paramName) const {
  return indexByName(params, paramName);
}

bool Patch::readsInput() const {
  return std::any_of(graph.values().begin(), graph.values().end(), [](const Value& value) {
    return value.kind == Value::Kind::source && value.source == Source::input;
  });
}

std::vector<Range> Patch::paramRanges() const {
  std::vector<Range> ranges;
  ranges.reserve(params.size());
  for (const Param& param : params) ranges.push_back(param.range);
  return ranges;
}

}  // namespace ringdown

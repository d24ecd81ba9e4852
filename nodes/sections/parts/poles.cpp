#include "nodes/sections/parts/poles.hpp"

#include <fmt/format.h>

#include <cmath>

namespace ringdown {
namespace {

void failUnstable(NodeRequest& request, NodeKey key, double radius) {
  request.fail(key,
               fmt::format("the filter is unstable: it has a pole at radius {:.9g}, outside the unit circle", radius));
}

}  // namespace

RadiusFrom chooseRadius(NodeRequest& request, const Cable& radius, const Cable& bandwidth, const Cable& decay) {
  request.atMostOne({radius, bandwidth, decay});
  if (!radius.given && !bandwidth.given && !decay.given)
    request.fail("one of `radius`, `bandwidth` and `decay` is needed");
  checkStable(request, radius);
  return decay.given ? RadiusFrom::decay : bandwidth.given ? RadiusFrom::bandwidth : RadiusFrom::radius;
}

void checkStable(NodeRequest& request, const Cable& radius) {
  if (radius.range.min > 1) failUnstable(request, radius, radius.range.min);
}

void checkStable(NodeRequest& request, const Cable& first, const Cable& second) {
  const auto a1 = first.constant();
  const auto a2 = second.constant();
  // The triangle of stable coefficients, with room for the rounding of poles meant to lie on the circle.
  constexpr double slack = 1e-12;
  if (!a1 || !a2 || (*a2 <= 1 + slack && std::abs(*a1) <= 1 + *a2 + slack)) return;
  const double discriminant = *a1 * *a1 - 4 * *a2;
  const double radius = discriminant < 0 ? std::sqrt(*a2) : (std::abs(*a1) + std::sqrt(discriminant)) / 2;
  failUnstable(request, discriminant < 0 || !first.given ? second : first, radius);
}

}  // namespace ringdown

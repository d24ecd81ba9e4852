#include "node/declare.hpp"

#include <fmt/format.h>

#include <cmath>

namespace ringdown::declare {
namespace {

void failUnstable(NodeRequest& request, std::string_view key, double radius) {
  request.fail(key,
               fmt::format("the filter is unstable: it has a pole at radius {:.9g}, outside the unit circle", radius));
}

}  // namespace

int chooseRadius(NodeRequest& request) {
  const int which = request.oneOf({"radius", "bandwidth", "decay"});
  if (which < 0) request.fail("", "one of `radius`, `bandwidth` and `decay` is needed");
  checkRadius(request, "radius");
  return which < 0 ? 0 : which;
}

void checkRadius(NodeRequest& request, std::string_view key) {
  const double least = request.inputs.at(key).range.min;
  if (least > 1) failUnstable(request, key, least);
}

void checkDenominator(NodeRequest& request) {
  const auto a1 = request.constant("a1");
  const auto a2 = request.inputs.contains("a2") ? request.constant("a2") : 0.0;
  // The triangle of stable coefficients, with room for the rounding of poles meant to lie on the circle.
  constexpr double slack = 1e-12;
  if (!a1 || !a2 || (*a2 <= 1 + slack && std::abs(*a1) <= 1 + *a2 + slack)) return;
  const double discriminant = *a1 * *a1 - 4 * *a2;
  const double radius = discriminant < 0 ? std::sqrt(*a2) : (std::abs(*a1) + std::sqrt(discriminant)) / 2;
  failUnstable(request, discriminant < 0 || !request.has("a1") ? "a2" : "a1", radius);
}

void setTable(Setup& setup, std::vector<double> table) {
  setup.floatTable.assign(table.begin(), table.end());
  setup.table = std::move(table);
}

}  // namespace ringdown::declare

#include "response/loop_verdict.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "numeric/polynomial.hpp"
#include "response/loop_gain.hpp"
#include "response/root_search.hpp"

namespace ringdown {
namespace {

struct GainSample {
  double bound = 0;
  double angle = 0;
};

/// Sorted with the highest first. Delays do not change the bound, so it is smooth however long they are.
std::vector<GainSample> gainBounds(const FeedbackLoop& loop, double& workLeft) {
  std::vector<double> angles;
  std::size_t even = 64;
  for (const Link& link : loop.links()) {
    // The work grows as the square of the taps, so a room's response would take hours.
    constexpr std::size_t mostTaps = 8192;
    if (link.transfer.b.size() > mostTaps) return {};
    even = std::max(even, 4 * link.transfer.b.size());
    for (const Complex pole : polynomialRoots(link.transfer.a)) {
      if (pole.imag() < 0) continue;
      for (const double widths : {-2.0, -1.0, -0.4, 0.0, 0.4, 1.0, 2.0}) {
        angles.push_back(std::abs(std::arg(pole)) + widths * (1 - std::abs(pole)));
      }
    }
  }
  for (std::size_t i = 0; i <= even; ++i)
    angles.push_back(std::numbers::pi * static_cast<double>(i) / static_cast<double>(even));
  for (int step = 0; step < 64; ++step) angles.push_back(0.5 * std::exp2(-step / 5.0));
  workLeft -= static_cast<double>(angles.size() * loop.links().size()) * 4;
  if (workLeft < 0) return {};
  std::vector<GainSample> samples;
  for (const double angle : angles) {
    const double bound = gainBoundAt(loop, angle);
    samples.push_back({std::isnan(bound) ? unbounded : bound, angle});
  }
  std::stable_sort(samples.begin(), samples.end(), [](auto& a, auto& b) { return a.bound > b.bound; });
  return samples;
}

/// Newton's method, from just outside the unit circle where the loop's gain may be highest.
std::optional<Complex> unstablePoleNear(const FeedbackLoop& loop, const std::vector<GainSample>& gains,
                                        double& workLeft) {
  constexpr int starts = 12;
  constexpr int steps = 40;
  const double spacing = 1 / static_cast<double>(loop.order());
  std::optional<Complex> worst;
  for (int start = 0; start < starts && (workLeft -= steps * loop.cost()) > 0; ++start) {
    Complex logW(-spacing, -gains[start / 4].angle - 1.6 * spacing * (start % 4));
    for (int i = 0; i < steps; ++i) {
      const Complex step = 1.0 / loop.characteristicAt(PlanePoint(logW)).logSlope();
      const double size = std::abs(step);
      if (size < 1e-8 * spacing) {
        const Complex pole = std::exp(-logW);
        if (std::abs(pole) > (worst ? std::abs(*worst) : 1 + marginOf(loop))) worst = pole;
      }
      if (!(size >= 1e-8 * spacing)) break;
      logW -= step * std::min(1.0, 2 * spacing * (1 + i) / size);
    }
  }
  return worst;
}

/// The poles beyond a radius, from how often the characteristic winds around zero along that circle.
std::optional<long> polesBeyond(const FeedbackLoop& loop, double radius, double& workLeft) {
  using std::numbers::pi;
  const auto at = [&](double angle) { return loop.characteristicAt(PlanePoint({-std::log(radius), angle})); };
  const double longestStep = 1 / static_cast<double>(loop.order());
  const double cost = loop.cost();
  if (cost * pi / longestStep > workLeft) return std::nullopt;
  double turned = 0;
  double step = longestStep;
  Sloped here = at(0);
  for (double angle = 0; angle < pi;) {
    step = std::min({step, 1 / std::abs(here.logSlope()), pi - angle});
    const Sloped next = at(angle + step);
    const double turn = std::arg(next.value * std::conj(here.value));
    if ((workLeft -= cost) < 0 || !std::isfinite(turn)) return std::nullopt;
    const double expected = step * (here.logSlope() + next.logSlope()).real() / 2;
    if (step > 1e-14 && (std::abs(turn - expected) > 0.3 || step * std::abs(next.logSlope()) > 2)) {
      step /= 2;
      continue;
    }
    turned += turn;
    angle += step;
    here = next;
    step = std::min(2 * step, longestStep);
  }
  return std::lround(turned / pi);
}

}  // namespace

LoopVerdict verdictOnPoles(const std::vector<Complex>& poles, double margin) {
  if (poles.empty()) return {};
  const Complex worst =
      *std::max_element(poles.begin(), poles.end(), [](Complex a, Complex b) { return std::norm(a) < std::norm(b); });
  if (std::abs(worst) > 1 + margin) return {Stability::unstable, worst};
  return {std::abs(worst) < 1 - margin ? Stability::stable : Stability::marginal};
}

LoopVerdict verdictOn(const FeedbackLoop& loop, double& workLeft) {
  constexpr std::size_t fewPoles = 32;
  const double margin = marginOf(loop);
  if (loop.order() <= fewPoles) {
    if (const auto poles = RootSearch(loop).roots()) return verdictOnPoles(*poles, margin);
  }
  const std::vector<GainSample> gains = gainBounds(loop, workLeft);
  if (gains.empty()) return {Stability::unknown};
  if (gains[0].bound < 0.98) return {Stability::stable};
  if (const auto pole = unstablePoleNear(loop, gains, workLeft)) return {Stability::unstable, pole};

  const auto onOrBeyond = polesBeyond(loop, 1 - margin, workLeft);
  if (onOrBeyond == 0) return {Stability::stable};
  const auto beyond = onOrBeyond ? polesBeyond(loop, 1 + margin, workLeft) : std::nullopt;
  if (!beyond) return {Stability::unknown};
  return {*beyond > 0 ? Stability::unstable : Stability::marginal};
}

}  // namespace ringdown

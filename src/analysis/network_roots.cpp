#include "analysis/network_roots.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>
#include <utility>

#include "factor/polynomial.hpp"
#include "factor/root_form.hpp"

namespace ringdown {
namespace {

using PolynomialInW = std::function<Sloped(const PlanePoint&)>;

/// Roots nearer the origin than e^-this count as being there, and those as far out as being at infinity.
constexpr double logOfFar = 18;

/// Counts a polynomial's roots, and finds them, only by evaluating it.
class RootSearch {
 public:
  explicit RootSearch(PolynomialInW polynomial) : polynomial_(std::move(polynomial)) {
    // Far from every root it is a plain power of w.
    const Sloped low = polynomial_(PlanePoint({-logOfFar, 1}));
    const Sloped high = polynomial_(PlanePoint({logOfFar, 1}));
    const double lowest = std::round(low.logSlope().real());
    const double highest = std::round(high.logSlope().real());
    if (!(lowest >= 0 && highest >= lowest && highest < 1e12)) return;
    lowestPower_ = lowest;
    count_ = static_cast<std::size_t>(highest - lowest);
    const double logProduct = (high.log2Size() - low.log2Size()) * std::numbers::ln2 - logOfFar * (highest + lowest);
    if (count_ > 0) meanRadius_ = std::exp(logProduct / (highest - lowest));
  }

  std::size_t count() const { return count_; }
  long lowestPower() const { return static_cast<long>(lowestPower_); }

  /// Starts from next to `hints`. Nothing when the roots fail to multiply back into the polynomial.
  std::optional<std::vector<Complex>> roots(const std::vector<Complex>& hints = {}) const {
    std::vector<Complex> guesses = guessesOnCircle(count_ - std::min(count_, hints.size()), meanRadius_);
    for (std::size_t i = 0; guesses.size() < count_; ++i) {
      const double width = std::max(std::abs(1 - std::abs(hints[i])), 1e-4);
      guesses.push_back(hints[i] + std::polar(width / 2, 1.0 + static_cast<double>(i)));
    }
    const double highestPower = lowestPower_ + static_cast<double>(count_);
    std::vector<Complex> found = convergedRoots(
        std::move(guesses), [&](Complex z) { return (highestPower - polynomial_(PlanePoint::atZ(z)).logSlope()) / z; });
    if (!explains(found)) return std::nullopt;
    return found;
  }

 private:
  bool explains(const std::vector<Complex>& found) const {
    for (const double angle : {0.11, 0.73, 1.9, 2.9}) {
      const PlanePoint point({-1 / (static_cast<double>(count_) + 10), angle});
      Complex logSlope = lowestPower_;
      for (const Complex root : found) logSlope -= root * point.w / (1.0 - root * point.w);
      if (!(std::abs(logSlope - polynomial_(point).logSlope()) < 1e-3)) return false;
    }
    return true;
  }

  PolynomialInW polynomial_;
  double lowestPower_ = 0;
  std::size_t count_ = 0;
  double meanRadius_ = 1;
};

RootSearch poleSearch(const FeedbackLoop& loop) {
  return RootSearch([&loop](const PlanePoint& point) { return loop.characteristicAt(point); });
}

/// How far from the unit circle a loop's pole may be and still count as on it. Rounding splits a double pole by 1e-8.
double marginOf(const FeedbackLoop& loop) { return 2e-7 / static_cast<double>(loop.order() + 1); }

LoopVerdict verdictOnPoles(const std::vector<Complex>& poles, double margin) {
  if (poles.empty()) return {};
  const Complex worst =
      *std::max_element(poles.begin(), poles.end(), [](Complex a, Complex b) { return std::norm(a) < std::norm(b); });
  if (std::abs(worst) > 1 + margin) return {Stability::unstable, worst};
  return {std::abs(worst) < 1 - margin ? Stability::stable : Stability::marginal};
}

struct GainSample {
  double bound = 0;
  double angle = 0;
};

/// Highest first. Delays do not change the bound, so it is smooth however long they are.
std::vector<GainSample> gainBounds(const FeedbackLoop& loop, double& workLeft) {
  std::vector<double> angles;
  std::size_t even = 64;
  for (const Link& link : loop.links()) {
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
    const double bound = loop.gainBoundAt(angle);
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

Stability worseOf(Stability a, Stability b) {
  if (a == Stability::unstable || b == Stability::unstable) return Stability::unstable;
  return std::max(a, b);
}

void append(std::vector<Complex>& to, const std::vector<Complex>& roots) {
  to.insert(to.end(), roots.begin(), roots.end());
}

/// Branches that share a pole list it once each, and their sum then has zeros on top of the extra copies.
void cancelCoinciding(std::vector<Complex>& poles, std::vector<Complex>& zeros) {
  std::erase_if(poles, [&](Complex pole) {
    const double reach = 1e-7 * std::abs(1 - std::abs(pole)) + 1e-12;
    const auto zero =
        std::find_if(zeros.begin(), zeros.end(), [&](Complex z) { return std::norm(z - pole) < reach * reach; });
    if (zero == zeros.end()) return false;
    zeros.erase(zero);
    return true;
  });
}

class RootCollector {
 public:
  explicit RootCollector(std::size_t maxRoots)
      : maxRoots_(maxRoots), workLeft_(50 * std::pow(static_cast<double>(maxRoots), 2)) {}

  void add(const Stage& stage) {
    std::vector<Complex> poles;
    for (const Stage::Step& step : stage.steps) {
      for (const Link& link : step.entering) append(poles, rootsOfPolynomials({1}, link.transfer.a).poles);
    }
    note(verdictOnPoles(poles, 1e-12));
    for (const FeedbackLoop& loop : stage.loops) addPolesOf(loop, poles);
    const Link* link = stage.onlyLink();
    std::vector<Complex> zeros = link != nullptr ? zerosOf(link->transfer) : zerosOf(stage, poles);
    if (link == nullptr) cancelCoinciding(poles, zeros);
    append(roots_.poles.listed, poles);
    append(roots_.zeros.listed, zeros);
  }

  NetworkRoots take() {
    const auto key = [](Complex root) { return std::tuple(std::abs(std::arg(root)), std::abs(root), -root.imag()); };
    for (auto* listed : {&roots_.poles.listed, &roots_.zeros.listed}) {
      std::sort(listed->begin(), listed->end(), [&](Complex a, Complex b) { return key(a) < key(b); });
    }
    return std::move(roots_);
  }

 private:
  void note(const LoopVerdict& verdict) { roots_.stability = worseOf(roots_.stability, verdict.stability); }

  /// Each root takes a dozen evaluations or so, and as many looks at every other root.
  std::optional<std::vector<Complex>> ifAffordable(const RootSearch& search, double cost,
                                                   const std::vector<Complex>& hints) {
    const auto count = static_cast<double>(search.count());
    const double work = 12 * count * (cost + count / 10);
    if (search.count() > maxRoots_ || (work > workLeft_ && search.count() > 4)) return std::nullopt;
    workLeft_ -= work;
    return search.roots(hints);
  }

  void addPolesOf(const FeedbackLoop& loop, std::vector<Complex>& poles) {
    const RootSearch search = poleSearch(loop);
    if (const auto found = ifAffordable(search, loop.cost(), {})) {
      note(verdictOnPoles(*found, marginOf(loop)));
      append(poles, *found);
    } else {
      note(verdictOn(loop, workLeft_));
      roots_.poles.unlisted += search.count();
    }
  }

  std::vector<Complex> zerosOf(const Transfer& transfer) {
    roots_.delaySamples += transfer.delay;
    if (transfer.b.size() - 1 > maxRoots_) {
      roots_.zeros.unlisted += transfer.b.size() - 1;
      return {};
    }
    RootForm form = rootsOfPolynomials(transfer.b, {1});
    roots_.delaySamples += form.delay;
    return std::move(form.zeros);
  }

  std::vector<Complex> zerosOf(const Stage& stage, const std::vector<Complex>& poles) {
    const RootSearch search([&](const PlanePoint& point) {
      const Stage::Result result = stage.solvedAt(point);
      return result.response * result.denominator;
    });
    roots_.delaySamples += search.lowestPower();
    const auto found = ifAffordable(search, stage.cost(), poles);
    if (!found) roots_.zeros.unlisted += search.count();
    return found.value_or(std::vector<Complex>());
  }

  std::size_t maxRoots_;
  double workLeft_;
  NetworkRoots roots_;
};

}  // namespace

LoopVerdict verdictOn(const FeedbackLoop& loop, double& workLeft) {
  constexpr std::size_t fewPoles = 32;
  const double margin = marginOf(loop);
  if (loop.order() <= fewPoles) {
    if (const auto poles = poleSearch(loop).roots()) return verdictOnPoles(*poles, margin);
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

NetworkRoots rootsOf(const std::vector<Stage>& stages, std::size_t maxRoots) {
  RootCollector collector(maxRoots);
  for (const Stage& stage : stages) collector.add(stage);
  return collector.take();
}

}  // namespace ringdown

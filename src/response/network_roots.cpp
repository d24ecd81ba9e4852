#include "response/network_roots.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>
#include <utility>

#include "numeric/root_form.hpp"
#include "response/loop_verdict.hpp"
#include "response/root_search.hpp"

namespace ringdown {
namespace {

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
      : maxRoots_(maxRoots), workLeft_(200 * std::pow(static_cast<double>(maxRoots), 2)) {}

  void add(const SeriesPart& part) {
    std::vector<Complex> poles;
    for (const SeriesPart::Step& step : part.steps) {
      for (const Link& link : step.entering) append(poles, rootsOfPolynomials({1}, link.transfer.a).poles);
    }
    note(verdictOnPoles(poles, 1e-12));
    for (const FeedbackLoop& loop : part.loops) addPolesOf(loop, poles);
    const Link* link = part.onlyLink();
    std::vector<Complex> zeros = link != nullptr ? zerosOf(link->transfer) : zerosOf(part, poles);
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

  /// Each root takes a dozen evaluations or so, and as many passes over the other roots.
  std::optional<std::vector<Complex>> ifAffordable(const RootSearch& search, double cost,
                                                   const std::vector<Complex>& hints) {
    const auto count = static_cast<double>(search.count());
    const double work = 12 * count * (cost + count / 10);
    if (search.count() > maxRoots_ || (work > workLeft_ && search.count() > 4)) return std::nullopt;
    workLeft_ -= work;
    return search.roots(hints);
  }

  void addPolesOf(const FeedbackLoop& loop, std::vector<Complex>& poles) {
    const RootSearch search(loop);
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

  std::vector<Complex> zerosOf(const SeriesPart& part, const std::vector<Complex>& poles) {
    const RootSearch search(
        [&](const PlanePoint& point) {
          const SeriesPart::Result result = part.solvedAt(point);
          return result.response * result.denominator;
        },
        part.order());
    roots_.delaySamples += search.lowestPower();
    const auto found = ifAffordable(search, part.cost(), poles);
    if (!found) roots_.zeros.unlisted += search.count();
    return found.value_or(std::vector<Complex>());
  }

  std::size_t maxRoots_;
  double workLeft_;
  NetworkRoots roots_;
};

}  // namespace

NetworkRoots rootsOf(const std::vector<SeriesPart>& parts, std::size_t maxRoots) {
  RootCollector collector(maxRoots);
  for (const SeriesPart& part : parts) collector.add(part);
  return collector.take();
}

}  // namespace ringdown

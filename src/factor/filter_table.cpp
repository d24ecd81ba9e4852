#include "factor/filter_table.hpp"

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>

#include "base/error.hpp"
#include "factor/factoring.hpp"

namespace ringdown {
namespace {

/// In double precision, branches may be this much louder than their sum before cancellation shows.
constexpr double mostNodeBranchGain = 1e5;
/// Enough for a band-pass of order 16.
constexpr std::size_t mostFactoredTaps = 33;

std::vector<Complex> rootsFromRows(const FilterDesign::Rows& rows) {
  std::vector<Complex> roots;
  roots.reserve(rows.size());
  for (const std::vector<double>& row : rows) roots.emplace_back(row[0], row[1]);
  return roots;
}

/// A long numerator runs as an FIR filter: that is exact, costs less than its sections would, and loads at once.
std::vector<double> takeLongNumerator(FilterDesign& design) {
  const bool isLong = design.a.size() == 1 ? design.b.size() > 3 : design.b.size() > mostFactoredTaps;
  return isLong && design.a[0] != 0 ? std::exchange(design.b, {1}) : std::vector<double>{1};
}

}  // namespace

RootForm stableRootsOf(const FilterDesign& design) {
  RootForm filter = design.sos    ? rootsOfSections(*design.sos)
                    : design.gain ? rootsAsGiven(rootsFromRows(design.zeros), rootsFromRows(design.poles), *design.gain)
                                  : rootsOfPolynomials(design.b, design.a);
  try {
    requireStable(filter);
  } catch (const Error& error) {
    if (design.a.size() <= 3) throw;
    throw Error(std::string(error.what()) +
                "; rounding `b` and `a` can do that to a narrow design, so try it as `sos`");
  }
  return filter;
}

FilterTable filterTable(const FilterDesign& design) {
  FilterDesign factored = design;
  const std::vector<double> feed = design.a.empty() ? std::vector<double>() : takeLongNumerator(factored);
  const RootForm filter = stableRootsOf(factored);
  const Factoring series = factorInSeries(filter);
  // With a long numerator taken out, only a plain gain can have an FIR part, and the series form runs that as well.
  const bool runsInParallel = design.isParallel && (feed.size() == 1 || !filter.poles.empty());
  const Factoring running = runsInParallel ? factorInParallel(filter, mostNodeBranchGain) : series;

  const auto isOnCircle = [](Complex pole) { return std::abs(pole) > 1 - 1e-12; };
  FilterTable table{.direct = running.taps,
                    .feed = feed,
                    .delay = running.delay,
                    .history = running.delay + static_cast<int>(feed.size()) - 1,
                    .series = series.branches[0],
                    .seriesDelay = series.delay,
                    .isParallel = design.isParallel,
                    .ringsForEver = std::any_of(filter.poles.begin(), filter.poles.end(), isOnCircle),
                    .designRate = design.designRate};
  for (const Cascade& branch : running.branches) {
    if (const auto term = running.form == Factoring::Form::parallel ? asResonator(branch) : std::nullopt) {
      table.resonators.push_back({term->pole.real(), term->pole.imag(), term->gain.real(), term->gain.imag()});
    } else if (!branch.empty()) {
      table.branches.push_back(branch);
    }
    table.sectionCount += static_cast<int>(branch.size());
  }
  for (const double number : table.numbers()) {
    if (!(std::abs(number) < 1e100)) throw Error("the filter's coefficients are too large to run");
  }
  return table;
}

std::vector<double> FilterTable::numbers() const {
  std::vector<double> all{static_cast<double>(delay)};
  for (const auto* taps : {&direct, &feed}) all.insert(all.end(), taps->begin(), taps->end());
  for (const Resonator& r : resonators) all.insert(all.end(), {r.poleRe, r.poleIm, r.gainRe, r.gainIm});
  const auto add = [&](const Cascade& branch) {
    for (const FilterSection& s : branch) all.insert(all.end(), {s.b0, s.b1, s.b2, s.a1, s.a2});
  };
  std::for_each(branches.begin(), branches.end(), add);
  add(series);
  return all;
}

}  // namespace ringdown

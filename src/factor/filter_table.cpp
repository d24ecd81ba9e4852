#include "factor/filter_table.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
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

void appendBranch(std::vector<double>& table, const Cascade& branch) {
  for (const FilterSection& s : branch) {
    table.insert(table.end(), {s.b0, s.b1, s.b2, s.a1, s.a2, &s == &branch.back() ? 1.0 : 0.0});
  }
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

std::vector<double> filterTable(const FilterDesign& design) {
  FilterDesign factored = design;
  const std::vector<double> feed = design.a.empty() ? std::vector<double>() : takeLongNumerator(factored);
  const RootForm filter = stableRootsOf(factored);
  const Factoring series = factorInSeries(filter);
  // With a long numerator taken out, only a plain gain can have an FIR part, and the series form runs that as well.
  const bool runsInParallel = design.isParallel && (feed.size() == 1 || !filter.poles.empty());
  const Factoring running = runsInParallel ? factorInParallel(filter, mostNodeBranchGain) : series;

  std::vector<double> resonators;
  std::vector<double> sections;
  for (const Cascade& branch : running.branches) {
    if (const auto term = running.form == Factoring::Form::parallel ? asResonator(branch) : std::nullopt) {
      resonators.insert(resonators.end(), {term->pole.real(), term->pole.imag(), term->gain.real(), term->gain.imag()});
    } else {
      appendBranch(sections, branch);
    }
  }
  const auto count = [](const auto& list, double size = 1) { return static_cast<double>(list.size()) / size; };
  const auto isOnCircle = [](Complex pole) { return std::abs(pole) > 1 - 1e-12; };
  const FilterHeader header{
      .directTaps = count(running.taps),
      .feedTaps = count(feed),
      .resonators = count(resonators, FilterHeader::resonatorSize),
      .sections = count(sections, FilterHeader::sectionSize),
      .seriesSections = count(series.branches[0]),
      .delay = static_cast<double>(running.delay),
      .seriesDelay = static_cast<double>(series.delay),
      .history = running.delay + count(feed) - 1,
      .isParallel = design.isParallel ? 1.0 : 0.0,
      .ringsForEver = std::any_of(filter.poles.begin(), filter.poles.end(), isOnCircle) ? 1.0 : 0.0,
      .designRate = design.designRate};

  std::vector<double> table(sizeof header / sizeof(double));
  std::memcpy(table.data(), &header, sizeof header);
  for (const auto& list : {running.taps, feed, resonators, sections})
    table.insert(table.end(), list.begin(), list.end());
  appendBranch(table, series.branches[0]);
  if (!std::all_of(table.begin(), table.end(), [](double value) { return std::abs(value) < 1e100; })) {
    throw Error("the filter's coefficients are too large to run");
  }
  return table;
}

FilterHeader filterHeaderOf(const std::vector<double>& table) {
  FilterHeader header{};
  std::memcpy(&header, table.data(), sizeof header);
  return header;
}

}  // namespace ringdown

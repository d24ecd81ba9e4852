#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numbers>
#include <utility>

#include "factor/factoring.hpp"
#include "factor/gain_grid.hpp"

namespace ringdown {
namespace {

/// Searching for the best order takes time in the cube of the count.
constexpr std::size_t mostSectionsToSearch = 256;

/// A conjugate pair, two real roots, or fewer with the rest at the origin.
using RootPair = std::array<Complex, 2>;

/// Roots yet to be given a section: the real ones and the upper one of each conjugate pair.
class RootPool {
 public:
  explicit RootPool(std::vector<Complex> roots) : roots_(std::move(roots)) {
    std::erase_if(roots_, [](Complex root) { return root.imag() < 0; });
    std::stable_sort(roots_.begin(), roots_.end(), [](Complex a, Complex b) { return std::abs(a) < std::abs(b); });
  }

  bool empty() const { return roots_.empty(); }
  RootPair takeLargest() { return takePairNear(roots_.back()); }

  RootPair takePairNear(Complex place) {
    const Complex first = takeNearest(place, Wanted::any);
    return {first, first.imag() > 0 ? std::conj(first) : takeNearest(place, Wanted::real)};
  }

  RootPair takeOneRealNear(Complex place) { return {takeNearest(place, Wanted::real), 0}; }

 private:
  enum class Wanted { any, real };

  Complex takeNearest(Complex place, Wanted wanted) {
    auto nearest = roots_.end();
    for (auto root = roots_.begin(); root != roots_.end(); ++root) {
      if (wanted == Wanted::real && root->imag() != 0) continue;
      if (nearest == roots_.end() || std::norm(*root - place) < std::norm(*nearest - place)) nearest = root;
    }
    if (nearest == roots_.end()) return 0;
    const Complex taken = *nearest;
    roots_.erase(nearest);
    return taken;
  }

  std::vector<Complex> roots_;
};

struct PairedSection {
  FilterSection section;
  double angle = 0;
};

PairedSection sectionWith(const RootPair& zeros, const RootPair& poles) {
  return {{1, -(zeros[0] + zeros[1]).real(), (zeros[0] * zeros[1]).real(), -(poles[0] + poles[1]).real(),
           (poles[0] * poles[1]).real()},
          std::abs(std::arg(poles[0] == 0.0 ? zeros[0] : poles[0]))};
}

/// The sharpest poles choose first, as they most need a zero close by. They end up last in the list.
std::vector<PairedSection> paired(const RootForm& filter) {
  RootPool poles(filter.poles);
  RootPool zeros(filter.zeros);
  std::vector<PairedSection> sections;
  while (!poles.empty()) {
    const RootPair pair = poles.takeLargest();
    sections.push_back(
        sectionWith(pair[1] == 0.0 ? zeros.takeOneRealNear(pair[0]) : zeros.takePairNear(pair[0]), pair));
  }
  while (!zeros.empty()) sections.push_back(sectionWith(zeros.takeLargest(), {}));
  if (sections.empty()) sections.emplace_back();
  std::reverse(sections.begin(), sections.end());
  return sections;
}

/// Rounding noise made between two sections grows with the peak gain before that point times the peak gain after it.
/// Each place gets the section that keeps this product least.
Cascade quietestOrder(const std::vector<PairedSection>& sections, const GainGrid& grid) {
  std::vector<std::pair<FilterSection, GainGrid::LogGains>> waiting;
  GainGrid::LogGains before = grid.flat();
  GainGrid::LogGains whole = grid.flat();
  for (const PairedSection& entry : sections) {
    waiting.emplace_back(entry.section, grid.of(entry.section));
    whole = grid.times(std::move(whole), entry.section);
  }
  const auto noiseAfter = [&](const GainGrid::LogGains& gains) {
    double peakBefore = -std::numeric_limits<double>::infinity();
    double peakAfter = peakBefore;
    for (std::size_t i = 0; i < gains.size(); ++i) {
      peakBefore = std::max(peakBefore, before[i] + gains[i]);
      peakAfter = std::max(peakAfter, whole[i] - before[i] - gains[i]);
    }
    return peakBefore + peakAfter;
  };
  Cascade ordered;
  while (!waiting.empty()) {
    auto next = waiting.begin();
    double least = std::numeric_limits<double>::infinity();
    for (auto candidate = waiting.begin(); candidate != waiting.end(); ++candidate) {
      if (const double noise = noiseAfter(candidate->second); noise < least - 1e-6) {
        least = noise;
        next = candidate;
      }
    }
    before = grid.times(std::move(before), next->first);
    ordered.push_back(next->first);
    waiting.erase(next);
  }
  return ordered;
}

/// Reorders in golden-ratio strides, so that each stretch of the list samples the whole circle evenly.
Cascade interleavedOrder(std::vector<PairedSection> sections) {
  const auto byAngle = [](const PairedSection& a, const PairedSection& b) { return a.angle < b.angle; };
  std::stable_sort(sections.begin(), sections.end(), byAngle);
  std::vector<std::pair<double, std::size_t>> turns;
  for (std::size_t i = 0; i < sections.size(); ++i)
    turns.emplace_back(std::fmod(static_cast<double>(i) * std::numbers::phi, 1), i);
  std::sort(turns.begin(), turns.end());
  Cascade ordered;
  for (const auto& [turn, index] : turns) ordered.push_back(sections[index].section);
  return ordered;
}

void scale(Cascade& cascade, double gain, const GainGrid& grid) {
  GainGrid::LogGains before = grid.flat();
  double logApplied = 0;
  for (FilterSection& section : cascade) {
    before = grid.times(std::move(before), section);
    const bool isLast = &section == &cascade.back();
    const double logWanted = isLast ? std::log(std::abs(gain)) : -GainGrid::peak(before);
    const double factor = std::copysign(std::exp(logWanted - logApplied), isLast ? gain : 1);
    section.b0 *= factor;
    section.b1 *= factor;
    section.b2 *= factor;
    logApplied = logWanted;
  }
}

}  // namespace

Factoring factorInSeries(const RootForm& filter) {
  const GainGrid grid(filter);
  const std::vector<PairedSection> sections = paired(filter);
  Cascade cascade =
      sections.size() <= mostSectionsToSearch ? quietestOrder(sections, grid) : interleavedOrder(sections);
  scale(cascade, filter.gain, grid);
  return {.delay = filter.delay, .branches = {std::move(cascade)}};
}

}  // namespace ringdown

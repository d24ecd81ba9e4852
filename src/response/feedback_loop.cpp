// Solves a feedback loop by tearing it open.
#include <algorithm>
#include <utility>

#include "response/network.hpp"

namespace ringdown {
namespace {

constexpr std::size_t mostTornExits = 4;

/// Gaussian elimination on rows of `size` coefficients and a right-hand side, which it replaces with the solution.
/// Returns the determinant, and counts its multiplications, which are few for a ladder of delays.
Sloped solveInPlace(std::vector<Sloped>& rows, std::size_t size, double& work) {
  const auto cell = [&](std::size_t row, std::size_t column) -> Sloped& { return rows[row * (size + 1) + column]; };
  Sloped determinant{1};
  std::vector<std::size_t> filled;
  for (std::size_t pivot = 0; pivot < size; ++pivot) {
    std::size_t best = pivot;
    for (std::size_t row = pivot + 1; row < size; ++row) {
      if (!cell(row, pivot).isZero() && cell(row, pivot).log2Size() > cell(best, pivot).log2Size()) best = row;
    }
    if (best != pivot) {
      std::swap_ranges(&cell(best, 0), &cell(best, size) + 1, &cell(pivot, 0));
      determinant = -determinant;
    }
    determinant = determinant * cell(pivot, pivot);
    const Sloped inverse = cell(pivot, pivot).normalized().inverse();
    filled.clear();
    for (std::size_t column = pivot + 1; column <= size; ++column) {
      if (cell(pivot, column).isZero()) continue;
      cell(pivot, column) = cell(pivot, column) * inverse;
      filled.push_back(column);
    }
    for (std::size_t row = pivot + 1; row < size; ++row) {
      const Sloped factor = -cell(row, pivot);
      if (factor.isZero()) continue;
      for (const std::size_t column : filled) cell(row, column) += factor * cell(pivot, column);
      work += static_cast<double>(filled.size());
    }
  }
  for (std::size_t pivot = size; pivot-- > 0;) {
    for (std::size_t row = 0; row < pivot; ++row) cell(row, size) += -cell(row, pivot) * cell(pivot, size);
  }
  return determinant;
}

}  // namespace

FeedbackLoop::FeedbackLoop(int size, std::vector<Link> links, const std::vector<int>& exits)
    : size_(static_cast<std::size_t>(size)), links_(std::move(links)), tearOf_(size_, -1) {
  tearOpen(exits);
  solve(PlanePoint({-0.1, 1}), nullptr, cost_);
}

/// Orders the links as their starts become known. When none is, it tears at the first delay that sound has reached.
void FeedbackLoop::tearOpen(const std::vector<int>& exits) {
  std::vector<std::vector<const Link*>> leaving(size_);
  std::vector<int> waitingFor(size_);
  std::vector<bool> followsDelay(size_);
  for (const Link& link : links_) {
    leaving[link.from].push_back(&link);
    ++waitingFor[link.to];
    if (link.transfer.delay > 0) followsDelay[link.to] = true;
  }
  std::vector<Link> ordered;
  std::vector<bool> known(size_);
  std::vector<int> blocked;
  const auto tear = [&](int vertex) {
    tearOf_[vertex] = static_cast<int>(torn_.size());
    torn_.push_back(vertex);
    known[vertex] = true;
    for (std::vector<int> ready{vertex}; !ready.empty();) {
      const int start = ready.back();
      ready.pop_back();
      for (const Link* link : leaving[start]) {
        ordered.push_back(*link);
        if (known[link->to]) continue;
        known[link->to] = --waitingFor[link->to] == 0;
        (known[link->to] ? ready : blocked).push_back(link->to);
      }
    }
  };
  if (exits.size() <= mostTornExits) {
    for (const int exit : exits) {
      if (!known[exit]) tear(exit);
    }
  }
  while (ordered.size() < links_.size()) {
    // Tearing after delays needs one unknown for each at most, while sums could need many more.
    std::erase_if(blocked, [&](int vertex) { return known[vertex]; });
    std::vector<int> search = blocked;
    if (search.empty()) search.push_back(0);
    std::vector<bool> seen = known;
    std::size_t next = 0;
    for (; next < search.size() && !followsDelay[search[next]]; ++next) {
      for (const Link* link : leaving[search[next]]) {
        if (!seen[link->to]) search.push_back(link->to);
        seen[link->to] = true;
      }
    }
    tear(search[next < search.size() ? next : 0]);
  }
  links_ = std::move(ordered);
}

std::size_t FeedbackLoop::order() const {
  std::size_t total = 0;
  for (const Link& link : links_) total += link.order();
  return total;
}

Sloped FeedbackLoop::solve(const PlanePoint& point, Sloped* values) const {
  double work = 0;
  return solve(point, values, work);
}

Sloped FeedbackLoop::solve(const PlanePoint& point, Sloped* values, double& work) const {
  // Each vertex as a row: its share of every torn value, then what it gets from outside.
  const std::size_t tears = torn_.size();
  const std::size_t width = tears + 1;
  std::vector<Sloped> rows(size_ * width);
  for (std::size_t vertex = 0; vertex < size_ && values != nullptr; ++vertex)
    rows[vertex * width + tears] = values[vertex];
  Sloped denominators{1};
  for (const Link& link : links_) {
    const Sloped gain = link.at(point);
    work += link.cost();
    if (link.transfer.a.size() > 1) denominators = denominators * link.denominatorAt(point);
    Sloped* to = &rows[link.to * width];
    if (tearOf_[link.from] >= 0) {
      to[tearOf_[link.from]] += gain;
      continue;
    }
    const Sloped* from = &rows[link.from * width];
    for (std::size_t i = 0; i < width; ++i) {
      if (from[i].isZero()) continue;
      to[i] += gain * from[i];
      ++work;
    }
  }

  std::vector<Sloped> equations(tears * width);
  for (std::size_t row = 0; row < tears; ++row) {
    const Sloped* sum = &rows[torn_[row] * width];
    for (std::size_t i = 0; i < width; ++i) equations[row * width + i] = i < tears ? -sum[i] : sum[i];
    equations[row * width + row] += {1};
  }
  const Sloped determinant = solveInPlace(equations, tears, work);
  work += 8 + static_cast<double>((size_ + links_.size()) * width) / 4;

  const auto tornValue = [&](std::size_t tear) { return equations[tear * width + tears]; };
  for (std::size_t vertex = 0; vertex < size_ && values != nullptr; ++vertex) {
    values[vertex] = rows[vertex * width + tears];
    for (std::size_t i = 0; i < tears; ++i) {
      if (const Sloped& share = rows[vertex * width + i]; !share.isZero()) values[vertex] += share * tornValue(i);
    }
    if (tearOf_[vertex] >= 0) values[vertex] = tornValue(tearOf_[vertex]);
  }
  return determinant * denominators;
}

Sloped FeedbackLoop::characteristicAt(const PlanePoint& point) const { return solve(point, nullptr); }

}  // namespace ringdown

#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <vector>

#include "factor/factoring.hpp"

namespace ringdown {

/// Frequencies that include every peak of a filter and of any part of it. Gains are logarithms, which cannot overflow.
class GainGrid {
 public:
  using LogGains = std::vector<double>;

  explicit GainGrid(const RootForm& filter) {
    const std::size_t even = 64 + 2 * std::max(filter.zeros.size(), filter.poles.size());
    for (std::size_t i = 0; i <= even; ++i) add(std::numbers::pi * static_cast<double>(i) / static_cast<double>(even));
    for (const Complex pole : filter.poles) {
      if (pole.imag() < 0) continue;
      for (const double widths : {-1, 0, 1}) add(std::arg(pole) + widths * (1 - std::abs(pole)));
    }
  }

  LogGains flat() const { return LogGains(delays_.size()); }

  LogGains of(const FilterSection& section) const { return times(flat(), section); }

  LogGains of(const Cascade& cascade) const {
    LogGains gains = flat();
    for (const FilterSection& section : cascade) gains = times(std::move(gains), section);
    return gains;
  }

  LogGains times(LogGains gains, const FilterSection& s) const {
    for (std::size_t i = 0; i < gains.size(); ++i) {
      const Complex w = delays_[i];
      constexpr double least = 1e-300;
      const double above = std::norm(s.b0 + w * (s.b1 + w * s.b2)) + least;
      gains[i] += std::log(above / std::max(std::norm(1.0 + w * (s.a1 + w * s.a2)), 1e-32)) / 2;
    }
    return gains;
  }

  static double peak(const LogGains& gains) { return *std::max_element(gains.begin(), gains.end()); }

 private:
  /// Just outside the unit circle, where a pole on it has a finite gain.
  void add(double angle) { delays_.push_back(std::polar(1 - 1e-9, -angle)); }

  std::vector<Complex> delays_;
};

}  // namespace ringdown

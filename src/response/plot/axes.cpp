#include "response/plot/axes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace ringdown {
namespace {

template <class Quantity>
Trace traced(const Response& response, Trace trace, Quantity quantity) {
  const FrequencyAxis frequency(response);
  for (const ResponsePoint& point : response.points) {
    trace.points.push_back({frequency.place(point.freqHz), trace.axis.place(quantity(point)), !trace.points.empty()});
  }
  return trace;
}

/// The value that `share` of them are below.
double quantile(std::vector<double> values, double share) {
  std::sort(values.begin(), values.end());
  return values[static_cast<std::size_t>(share * static_cast<double>(values.size() - 1))];
}

}  // namespace

LinearAxis LinearAxis::covering(double least, double most, int mostIntervals) {
  const double span = std::max({most - least, 1e-3 * std::abs(most), 1e-3});
  for (double decade = std::pow(10, std::floor(std::log10(span / mostIntervals)));; decade *= 10) {
    for (const double multiple : {1, 2, 5}) {
      const double step = decade * multiple;
      const double first = std::floor(least / step + 1e-6);
      const double intervals = std::max(1.0, std::ceil(most / step - 1e-6) - first);
      if (intervals <= mostIntervals) return {first * step, step, static_cast<int>(intervals)};
    }
  }
}

std::string LinearAxis::label(int index) const {
  return fmt::format("{:.7g}", std::abs(tick(index)) < step / 100 ? 0 : tick(index));
}

double FrequencyAxis::place(double hz) const { return std::log(hz / lowHz) / std::log(highHz / lowHz); }

std::vector<double> FrequencyAxis::ticks(const std::vector<int>& multiples) const {
  std::vector<double> found;
  for (int decade = 1; decade <= highHz; decade *= 10) {
    for (const int multiple : multiples) {
      if (decade * multiple >= lowHz && decade * multiple <= highHz) found.push_back(decade * multiple);
    }
  }
  return found;
}

std::string FrequencyAxis::label(double hz) {
  return hz < 1000 ? fmt::format("{:g}", hz) : fmt::format("{:g}k", hz / 1000);
}

Trace Trace::magnitude(const Response& response, int mostIntervals) {
  std::vector<double> levels;
  for (const ResponsePoint& point : response.points) levels.push_back(point.magnitudeDb);
  // A pole on the unit circle would squash all the rest.
  const bool isBounded = response.stability == Stability::stable;
  const double top = std::min(quantile(levels, 1), isBounded ? unbounded : quantile(levels, 0.9) + 60);
  const double bottom = std::max({quantile(levels, 0), quantile(levels, 0.05) - 20, std::round(top) - 118});
  const double room = std::max(0.05, 3 - (top - bottom) / 2);
  return traced(response, {"Magnitude", "dB", LinearAxis::covering(bottom - room, top + room, mostIntervals)},
                [](const ResponsePoint& point) { return point.magnitudeDb; });
}

Trace Trace::phase(const Response& response) {
  Trace trace = traced(response, {"Phase", "degrees", {-180, 90, 4}},
                       [](const ResponsePoint& point) { return point.phase * 180 / std::numbers::pi; });
  for (std::size_t i = 1; i < trace.points.size(); ++i) {
    trace.points[i].joined = std::abs(trace.points[i].y - trace.points[i - 1].y) < 0.45;
  }
  return trace;
}

Trace Trace::groupDelay(const Response& response, int mostIntervals) {
  const auto milliseconds = [](const ResponsePoint& point) { return 1000 * point.groupDelaySeconds; };
  double loudestDb = -unbounded;
  for (const ResponsePoint& point : response.points) loudestDb = std::max(loudestDb, point.magnitudeDb);
  std::vector<double> delays{0};
  for (const ResponsePoint& point : response.points) {
    if (point.magnitudeDb > loudestDb - 60) delays.push_back(milliseconds(point));
  }
  const double most = quantile(delays, 1);
  const double least = std::min(0.0, std::max(quantile(delays, 0), quantile(delays, 0.05) - most));
  return traced(response, {"Group delay", "ms", LinearAxis::covering(least, most * 1.02, mostIntervals)}, milliseconds);
}

}  // namespace ringdown

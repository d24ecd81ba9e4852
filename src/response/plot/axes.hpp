// The scales that the terminal plot and the SVG plot share.
#pragma once

#include <string>
#include <vector>

#include "response/response.hpp"

namespace ringdown {

struct LinearAxis {
  double low = 0;
  double step = 1;
  int intervals = 1;

  /// Round ticks that take in both values, in at most `mostIntervals`.
  static LinearAxis covering(double least, double most, int mostIntervals);

  double tick(int index) const { return low + step * index; }
  /// From 0 to 1 between the first tick and the last.
  double place(double value) const { return (value - low) / (step * intervals); }
  std::string label(int index) const;
};

/// Logarithmic, over the frequencies of a sweep.
struct FrequencyAxis {
  double lowHz;
  double highHz;

  explicit FrequencyAxis(const Response& response)
      : lowHz(response.points.front().freqHz), highHz(response.points.back().freqHz) {}

  double place(double hz) const;
  /// Those of these multiples of each power of ten that are on the axis.
  std::vector<double> ticks(const std::vector<int>& multiples) const;
  /// "200" or "5k".
  static std::string label(double hz);
};

/// One quantity of a response against frequency, both from 0 to 1 on their axes.
struct Trace {
  struct Point {
    double x;
    double y;
    bool joined;  ///< To the point before.
  };

  std::string name;
  std::string unit;
  LinearAxis axis;
  std::vector<Point> points;

  /// From the peak down to the lowest level that much of the response has, and no further than 120 dB.
  static Trace magnitude(const Response& response, int mostIntervals);
  static Trace phase(const Response& response);
  /// Scaled to the frequencies that are loud enough to matter.
  static Trace groupDelay(const Response& response, int mostIntervals);
};

}  // namespace ringdown

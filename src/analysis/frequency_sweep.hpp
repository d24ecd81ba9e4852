#pragma once

#include <vector>

#include "analysis/network.hpp"
#include "analysis/response.hpp"

namespace ringdown {

/// Evaluates stages in series on the unit circle.
class FrequencySweep {
 public:
  FrequencySweep(const std::vector<Stage>& stages, double sampleRate) : stages_(stages), sampleRate_(sampleRate) {}

  ResponsePoint at(double freqHz) const;

  /// `count` rising frequencies from below the lowest pole up to half the rate, and more around the sharpest roots.
  std::vector<double> frequencies(const Response& response, int count) const;

  /// Needs the response's poles. It looks between the teeth of long delays as far as `work` multiplications allow.
  ResponsePoint peak(const Response& response, double work) const;

 private:
  ResponsePoint climbed(double lowHz, double highHz) const;

  const std::vector<Stage>& stages_;
  double sampleRate_;
};

}  // namespace ringdown

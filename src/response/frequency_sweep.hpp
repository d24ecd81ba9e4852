#pragma once

#include <vector>

#include "response/network.hpp"
#include "response/response.hpp"

namespace ringdown {

/// Evaluates parts in series on the unit circle.
class FrequencySweep {
 public:
  FrequencySweep(const std::vector<SeriesPart>& parts, double sampleRate) : parts_(parts), sampleRate_(sampleRate) {}

  ResponsePoint at(double freqHz) const;

  /// At about `count` rising frequencies. Where a comb has more teeth than that can show, each is replaced by the
  /// extremes near it, as far as `work` multiplications allow.
  std::vector<ResponsePoint> sweep(const Response& response, int count, double work) const;

  /// Needs the response's poles. It looks between the teeth of long delays as far as `work` multiplications allow.
  ResponsePoint peak(const Response& response, double work) const;

 private:
  /// From below the lowest pole up to half the rate, and more around the sharpest roots.
  std::vector<double> frequencies(const Response& response, int count) const;
  /// The multiplications for one frequency.
  double cost() const;
  /// The most that the gain can rise and fall, apart from the poles of single sections.
  double ripples() const;
  ResponsePoint climbed(double lowHz, double highHz) const;

  const std::vector<SeriesPart>& parts_;
  double sampleRate_;
};

}  // namespace ringdown

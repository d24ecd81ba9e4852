// The anti-aliasing filter of the band-limited oscillators: an analogue elliptic low-pass in partial fractions.
//
// Filtering a waveform made of straight lines leaves those lines, slightly late, plus one decaying complex one-pole
// per filter pole after each step and corner. Starting the one-poles at the exact time of the edge samples that
// filtered waveform exactly (Pekonen and Holters, 2012).
#pragma once

#include <vector>

namespace ringdown {

/// Where things are in the table that designEdgeFilter() makes.
struct EdgeFilterLayout {
  static constexpr int pairs = 4;
  /// Two for each conjugate pair, run together as one real section, then one for the real pole.
  static constexpr int states = 2 * pairs + 1;
  static constexpr int terms = 8;

  static constexpr int feedback = 0;     ///< One coefficient per state.
  static constexpr int lag = states;     ///< The delay of a ramp, in samples.
  static constexpr int steps = lag + 1;  ///< Per state, a polynomial in the time since a unit step, less half a sample.
  static constexpr int corners = steps + states * terms;        ///< Likewise for a unit change of slope.
  static constexpr int freshCorner = corners + states * terms;  ///< Per state, that polynomial at the corner itself.
  static constexpr int size = freshCorner + states;
};

std::vector<double> designEdgeFilter(double sampleRate);

}  // namespace ringdown

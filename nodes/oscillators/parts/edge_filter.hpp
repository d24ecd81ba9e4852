// The anti-aliasing filter of the band-limited oscillators: an analogue elliptic low-pass in partial fractions.
//
// Filtering a waveform made of straight lines leaves those lines, slightly late, plus one decaying complex one-pole
// per filter pole after each step and corner. Starting the one-poles at the exact time of the edge samples that
// filtered waveform exactly (Pekonen and Holters, 2012).
#pragma once

#include "node/kernel.hpp"

namespace ringdown {

inline constexpr int edgePairs = 4;
/// Two numbers for each conjugate pair of poles, then one for the real pole.
inline constexpr int edgeStates = 2 * edgePairs + 1;
inline constexpr int edgeTerms = 8;

template <class T>
struct EdgeFilter {
  /// For each state, a polynomial in the time since the edge, less half a sample.
  using Transient = T[edgeStates][edgeTerms];

  struct Form {
    T feedback[edgeStates];
    Transient step;             ///< After a unit step.
    Transient corner;           ///< After a unit change of slope.
    T freshCorner[edgeStates];  ///< At that corner itself.
  };

  Form onePoles;  ///< The states are Re y and Im y, and the feedback is Re p and Im p.
  Form twoPoles;  ///< The states are Re y and -Re(y conj p), and the feedback is 2 Re p and -|p|^2.
  T inverseIm[edgePairs];
  T lag;          ///< The delay of a ramp, in samples.
  T framesAt8Hz;  ///< The period below which steps start to ring.
};

struct EdgeFilters {
  EdgeFilter<double> exact;
  EdgeFilter<float> rough;
  /// What each state of the one-poles adds to the output, from a block before it is struck to a block after. The frame
  /// after the strike starts a vector.
  static constexpr int struckAt = blockFrames + maxLanes - 1;
  alignas(vectorBytes) float ringing[edgeStates][struckAt + 1 + blockFrames];

  /// The design depends on nothing but the sample rate.
  bool operator==(const EdgeFilters& other) const { return exact.framesAt8Hz == other.exact.framesAt8Hz; }
};

EdgeFilters designEdgeFilter(double sampleRate);

}  // namespace ringdown

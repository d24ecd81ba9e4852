// A single signal through state-variable sections whose coefficients move, with its frames across the lanes.
//
// The change d of the state since the block began obeys d[n] = A[n] d[n-1] + f[n], where f is the step from the state
// at the start. A prefix scan of that recursion gives every frame at once.
#pragma once

#include <bit>

#include "node/whole_block.hpp"
#include "nodes/filters/parts/state_variable.hpp"

namespace ringdown::RINGDOWN_ISA {

/// The coefficients for one vector of frames.
struct SectionSweep {
  using State = StateVariable<Floats>;
  static constexpr int stages = std::bit_width(unsigned{laneCount}) - 1;

  struct Matrix {
    State fromBand, fromLow;

    State times(const State& x) const {
      return {fromBand.band * x.band + fromLow.band * x.low, fromBand.low * x.band + fromLow.low * x.low};
    }
    State timesPlus(const State& x, const State& y) const {
      return {fromBand.band * x.band + (fromLow.band * x.low + y.band),
              fromBand.low * x.band + (fromLow.low * x.low + y.low)};
    }
  };

  State::Coefficients c;
  Matrix products[stages + 1];  ///< Of A, over ever longer runs of lanes. The last reaches back to the first lane.

  template <int Stage>
  static State lower(const State& x, const State& fill) {
    return {fromLowerHalf<1 << Stage>(x.band, fill.band), fromLowerHalf<1 << Stage>(x.low, fill.low)};
  }

  template <int Stage = 0>
  void multiplyUp() {
    if constexpr (Stage == 0) products[0] = {{1 - 2 * c.bandLoss, 2 * c.across}, {-2 * c.across, 1 - 2 * c.lowGain}};
    const Matrix& a = products[Stage];
    products[Stage + 1] = {a.times(lower<Stage>(a.fromBand, {1, 0})), a.times(lower<Stage>(a.fromLow, {0, 1}))};
    if constexpr (Stage + 1 < stages) multiplyUp<Stage + 1>();
  }

  template <int Stage = 0>
  State scan(const State& f, const State& last) const {
    if constexpr (Stage == stages) {
      return products[Stage].timesPlus({lastLaneInAll(last.band), lastLaneInAll(last.low)}, f);
    } else {
      return scan<Stage + 1>(products[Stage].timesPlus(lower<Stage>(f, {0, 0}), f), last);
    }
  }

  /// `half` is half of d.
  Floats filter(Floats in, const State& start, State& half) const {
    const State last = half;
    const Floats drive = in - start.low;
    half = scan({c.across * drive - c.bandLoss * start.band, c.lowGain * drive + c.across * start.band}, last);
    const Floats band = (start.band + half.band) + oneFrameLate<double>(last.band, half.band);
    const Floats low = (start.low + half.low) + oneFrameLate<double>(last.low, half.low);
    return c.mix.input * in + c.mix.band * band + c.mix.low * low;
  }
};

}  // namespace ringdown::RINGDOWN_ISA

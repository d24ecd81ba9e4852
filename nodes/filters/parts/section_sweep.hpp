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

  bool isLowpass;  ///< Then it needs no mixing.
  State::Coefficients c;
  Matrix products[stages + 1];  ///< Of A, over ever longer runs of lanes. The last reaches back to the first lane.

  template <int Stage>
  static State lower(const State& x, const State& fill) {
    return {fromLowerHalf<1 << Stage>(x.band, fill.band), fromLowerHalf<1 << Stage>(x.low, fill.low)};
  }

  /// The first section works out the products on its way, and a twin finds them there.
  enum class Products { needed, known };

  template <Products Kind, int Stage = 0>
  State scan(const State& f, const State& last) {
    const Matrix& a = products[Stage];
    if constexpr (Stage == stages) {
      return a.timesPlus({lastLaneInAll(last.band), lastLaneInAll(last.low)}, f);
    } else {
      if constexpr (Kind == Products::needed)
        products[Stage + 1] = {a.times(lower<Stage>(a.fromBand, {1, 0})), a.times(lower<Stage>(a.fromLow, {0, 1}))};
      return scan<Kind, Stage + 1>(a.timesPlus(lower<Stage>(f, {0, 0}), f), last);
    }
  }

  template <Products Kind>
  Floats filter(Floats in, const State& start, State& change) {
    if constexpr (Kind == Products::needed) products[0] = {{1 - c.bandLoss, c.across}, {-c.across, 1 - c.lowGain}};
    const State last = change;
    const Floats drive = in - start.low;
    change = scan<Kind>({c.across * drive - c.bandLoss * start.band, c.lowGain * drive + c.across * start.band}, last);
    const Floats low = start.low + 0.5 * (change.low + oneFrameLate<double>(last.low, change.low));
    if (isLowpass) return low;
    const Floats band = start.band + 0.5 * (change.band + oneFrameLate<double>(last.band, change.band));
    return c.mix.input * in + c.mix.band * band + c.mix.low * low;
  }
};

template <SectionSweep::Products Kind>
void sweepSection(StateVariable<double>& section, SectionSweep* sweeps, Reader<Floats> in, Writer<Floats> out) {
  const SectionSweep::State start{section.band, section.low};
  SectionSweep::State change{};
#pragma GCC unroll 1
  for (int i = 0; i < blockVectors<double>; ++i) out.put(sweeps[i].filter<Kind>(in.next(), start, change));
  section.band += lastFrameOf<double>(change.band);
  section.low += lastFrameOf<double>(change.low);
}

}  // namespace ringdown::RINGDOWN_ISA

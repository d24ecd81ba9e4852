// Runs a chain of sections across the lanes. Each lane is one frame behind the lane before it and takes that lane's
// last output. The pipeline fills and drains within the block, so it adds no latency.
#pragma once

#include "graph/frames.hpp"

namespace ringdown::RINGDOWN_ISA {

struct ChainRow {
  native::Doubles direct, out[2], in[2], next[2][2];
};

template <bool Masked>
native::Doubles stepChain(const Chain& chain, native::Doubles x, native::Longs active) {
  const auto* __restrict rows = reinterpret_cast<const ChainRow*>(chain.rows);
  auto* __restrict state = reinterpret_cast<native::Doubles*>(chain.state);
  for (int k = 0; k < chain.depth; ++k, state += 2) {
    const ChainRow& row = rows[k];
    const native::Doubles u = state[0];
    const native::Doubles v = state[1];
    const native::Doubles nextU = row.in[0] * x + (row.next[0][0] * u + row.next[0][1] * v);
    const native::Doubles nextV = row.in[1] * x + (row.next[1][0] * u + row.next[1][1] * v);
    x = row.direct * x + (row.out[0] * u + row.out[1] * v);
    state[0] = Masked ? (active != 0 ? nextU : u) : nextU;
    state[1] = Masked ? (active != 0 ? nextV : v) : nextV;
  }
  return x;
}

inline void runChain(const Chain& shared, const Signal& in, Signal& out, int frames) {
  constexpr int lanes = laneCount / 2;
  const Chain chain = shared;
  native::Doubles behind{};
  for (int lane = 0; lane < lanes; ++lane) behind[lane] = lane;
  native::Doubles y{};
  for (int step = 0; step < frames + lanes - 1; ++step) {
    const double sample = step < frames ? in.data[in.moving ? step : 0] : 0;
    const native::Doubles x =
        native::shuffle<[](int i) { return i == 0 ? lanes : i - 1; }>(y, sample - native::Doubles{});
    if (step >= lanes - 1 && step < frames) {
      y = stepChain<false>(chain, x, native::Longs{});
    } else {
      const native::Doubles frame = static_cast<double>(step) - behind;
      y = stepChain<true>(chain, x, (frame >= 0) & (frame < static_cast<double>(frames)));
    }
    if (step >= lanes - 1) out.data[step - (lanes - 1)] = static_cast<float>(y[lanes - 1]);
  }
  out.moving = true;
  out.residual = 0;
}

}  // namespace ringdown::RINGDOWN_ISA

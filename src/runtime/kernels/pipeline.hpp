// Runs a chain of sections across the lanes. Each lane is one frame behind the lane before it and takes that lane's
// last output. The pipeline fills and drains within the block, so it adds no latency.
#pragma once

#include "node/frames.hpp"

namespace ringdown::RINGDOWN_ISA {

struct ChainRow {
  native::Doubles direct, out[2], in[2], next[2][2];
};

/// Moves every lane up by one, and takes the first from the second vector.
constexpr int oneLaneOn(int lane) { return lane == 0 ? laneCount / 2 : lane - 1; }

/// Moves every lane down by one, and takes the last from the second vector.
constexpr int lastLaneIn(int lane) { return lane < laneCount / 2 - 1 ? lane + 1 : laneCount - 1; }

/// The transposed direct form needs five of a general section's nine multiplications.
template <int Depth, bool DirectForm>
void runPipeline(const Chain& chain, const Signal& in, Signal& out, int frames) {
  using native::Doubles;
  constexpr int lanes = laneCount / 2;
  const auto* __restrict rows = reinterpret_cast<const ChainRow*>(chain.rows);
  Doubles state[Depth][2];
  __builtin_memcpy(state, chain.state, sizeof state);
  double samples[blockFrames + lanes];
  for (int frame = 0; frame < blockFrames + lanes; frame += lanes) {
    const native::Floats vector = load<Floats>(in.data + (in.moving ? frame % blockFrames & -laneCount : 0)).lanes;
    const Doubles half = frame % laneCount == 0 ? native::widenLow(vector) : native::widenHigh(vector);
    __builtin_memcpy(samples + frame, &half, sizeof half);
  }

  // The last lane's outputs are shifted into vectors, of which the first is from before the block.
  Doubles outputs[blockFrames / lanes + 1] = {};
  Doubles latest{};
  Doubles y{};
  // A lane's output is its input times this, plus what its states give. So a step need not wait for each row in turn.
  Doubles through = rows[0].direct;
  for (int k = 1; k < Depth; ++k) through *= rows[k].direct;
  const auto advance = [&](int step, auto keep) {
    const Doubles first = native::shuffle<oneLaneOn>(y, samples[step] - Doubles{});
    Doubles x = first;
    Doubles ringing{};
#pragma GCC unroll 4
    for (int k = 0; k < Depth; ++k) {
      const ChainRow& row = rows[k];
      const Doubles u = state[k][0];
      const Doubles v = state[k][1];
      const Doubles own = DirectForm ? u : row.out[0] * u + row.out[1] * v;
      state[k][0] = keep(row.in[0] * x + (row.next[0][0] * u + (DirectForm ? v : row.next[0][1] * v)), u);
      state[k][1] =
          keep(row.in[1] * x + (DirectForm ? row.next[1][0] * u : row.next[1][0] * u + row.next[1][1] * v), v);
      x = row.direct * x + own;
      ringing = k == 0 ? own : row.direct * ringing + own;
    }
    y = through * first + ringing;
    latest = native::shuffle<lastLaneIn>(latest, y);
    outputs[static_cast<unsigned>(step + 1) / lanes] = latest;
  };
  Doubles behind{};
  for (int lane = 0; lane < lanes; ++lane) behind[lane] = lane;
  // While the pipeline fills and drains, the lanes that have no frame keep their state.
  const auto advanceSome = [&](int step) {
    const Doubles frame = static_cast<double>(step) - behind;
    const auto active = frame * (frame - (frames - 1.0)) <= 0;
    advance(step, [&](Doubles next, Doubles old) { return active ? next : old; });
  };
  int step = 0;
  for (; step < lanes - 1; ++step) advanceSome(step);
  for (; step < frames; ++step) advance(step, [](Doubles next, Doubles /*old*/) { return next; });
  for (; step < ((frames + lanes - 1) & -lanes) + lanes - 1; ++step) advanceSome(step);

  for (int frame = 0; frame < blockFrames; frame += laneCount)
    store(out.data + frame, native::narrow(outputs[frame / lanes + 1], outputs[frame / lanes + 2]));
  __builtin_memcpy(chain.state, state, sizeof state);
  out.moving = true;
  out.residual = 0;
}

template <int Depth = Chain::maxDepth>
[[gnu::flatten]] void runChain(const Chain& chain, const Signal& in, Signal& out, int frames) {
  if constexpr (Depth > 1) {
    if (chain.depth < Depth) return runChain<Depth - 1>(chain, in, out, frames);
  }
  if (chain.directForm) return runPipeline<Depth, true>(chain, in, out, frames);
  runPipeline<Depth, false>(chain, in, out, frames);
}

}  // namespace ringdown::RINGDOWN_ISA

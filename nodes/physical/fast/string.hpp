#pragma once

#include "node/whole_block.hpp"
#include "nodes/physical/string.hpp"

namespace ringdown::RINGDOWN_ISA {

/// Reads and writes each voice's ring with its frames across the lanes, a tile of laneCount frames at a time. That
/// needs a period longer than a tile, and a note that has been once round its loop.
template <Lanes V>
struct FastPath<String<V>> {
  using Node = String<V>;
  using Loop = StringLoop<V>;
  static constexpr int taps = Loop::taps;
  static constexpr int width = widthOf<V>;

  struct Prepared {
    typename BlockLowpass<V>::Coefficients lowpass, offset;
    Floats inputGain, offsetFeed, outputGain;
    V newest;
    Floats weights[taps];
  };

  /// Under vibrato, the delay beyond the middle taps and the scale of the input, in each vector.
  struct Bending {
    Floats beyond[blockVectors<V>], inputScale[blockVectors<V>];
    Floats gain;
  };

  static Prepared prepare(const Loop& c) {
    using Lowpass = typename BlockLowpass<V>::Coefficients;
    Prepared prepared{Lowpass::of(c.lowpassShare),      Lowpass::of(c.offsetShare), c.inputGain,
                      1 - c.offsetLoss / c.offsetShare, 1 - 0.5 * c.offsetShare,    c.newest};
    for (int tap = 0; tap < taps; ++tap) prepared.weights[tap] = c.weights[tap];
    return prepared;
  }

  static bool runSteadyBlock(Node& node, const Prepared& c, const Frames<Node>& frames) {
    return ring(node, c, nullptr, frames);
  }

  /// While only the pitch moves, and gently, the loop is solved once for the block. The delay follows every frame.
  static bool runMovingBlock(Node& node, const Frames<Node>& frames) {
    if (frames.in.decay.moves() || frames.in.damping.moves() || frames.in.tone.moves()) return false;
    const Rate rate = frames.rate();
    const auto middle = frames.at(blockFrames / 2);
    const auto periodOf = [&](Floats hz) { return 1 / max(abs(hz) * rate.period, Loop::lowestHz * rate.period); };
    const Floats period = periodOf(middle.freq);
    const Floats perPeriod = 1 / period;
    Bending bending;
    Reader<Floats> freq = vectorsOf(frames.in.freq);
#pragma GCC unroll 1
    for (int i = 0; i < blockVectors<V>; ++i) {
      const Floats change = bending.beyond[i] = periodOf(freq.next()) - period;
      bending.inputScale[i] = 1 + change * perPeriod;
    }
    const BlockRange<V> changes({reinterpret_cast<const float*>(bending.beyond), laneCount});
    if (!all(unusedLanes(frames) || changes.most - changes.least < min(0.002 * period, 0.99))) return false;

    const Loop loop = Node::derive(middle, rate, frames.config());
    const Floats shift = floor(loop.fraction + changes.least);
    for (Floats& beyond : bending.beyond) beyond += loop.fraction - shift;
    bending.gain = loop.gain;
    Prepared c = prepare(loop);
    c.newest += lastFrameOf<V>(shift);
    return ring(node, c, &bending, frames);
  }

  /// `window` starts one sample before the last tap.
  static Floats interpolate(const float* window, Floats beyond) {
    const Mask further = beyond >= 1;
    Floats weights[taps];
    StringLoop<Floats>::interpolate(select(further, beyond - 1, beyond), weights);
    Floats sum = 0;
    for (int tap = 0; tap < taps; ++tap) {
      const float* at = window + taps - tap;
      sum += weights[tap] * select(further, loadUnaligned<Floats>(at - 1), loadUnaligned<Floats>(at));
    }
    return sum;
  }

  [[gnu::noinline, gnu::flatten]] static bool ring(Node& node, const Prepared& c, const Bending* bending,
                                                   const Frames<Node>& frames) {
    if (!all(unusedLanes(frames) || (Floats(c.newest) >= laneCount && Floats(c.newest + taps) <= node.filled)))
      return false;
    const Bits<V> newestBits = toSigned(c.newest);
    const auto newest = loadUnaligned<PerLane<V>>(&newestBits);
    const int voices = isSingle<V> ? 1 : frames.pass.voices;
    const auto ringOf = [&](int lane) { return SampleRing{frames.memory(lane), frames.memoryFloats()}; };
    BlockLowpass<V> lowpass(c.lowpass, node.lowpassed);
    BlockLowpass<V> offset(c.offset, node.offset);
    Reader<Floats> in = vectorsOf(frames.in.in);
    Writer<Floats> out = vectorWriter(frames, frames.out);
#pragma GCC unroll 1
    for (int first = 0; first < blockVectors<V>; first += width) {
      Floats tile[width];
      if (bending != nullptr) transposeVoices<V>(bending->beyond + first, tile);
      for (int lane = 0; lane < voices; ++lane) {
        float spare[laneCount + taps];
        const float* window = ringOf(lane).window(node.written[lane] - newest[lane] - taps, spare);
        if (bending != nullptr) {
          tile[lane] = interpolate(window, tile[lane]) * bending->gain.lanes[lane];
          continue;
        }
        Floats sums[2] = {};
        for (int tap = 0; tap < taps; ++tap)
          sums[tap % 2] += c.weights[tap].lanes[lane] * loadUnaligned<Floats>(window + taps - tap);
        tile[lane] = sums[0] + sums[1];
      }
      for (int lane = voices; lane < width; ++lane) tile[lane] = 0;
      if constexpr (!isSingle<V>) transposeVoices<V>(tile, tile);
#pragma GCC unroll 1
      for (int i = 0; i < width; ++i) {
        const Floats gain = bending != nullptr ? c.inputGain * bending->inputScale[first + i] : c.inputGain;
        const Floats wave = tile[i] = lowpass.follow(tile[i]) + in.next() * gain;
        const Floats fed = wave * c.offsetFeed;
        out.put((offset.gapTo(fed) + (wave - fed)) * c.outputGain);
      }
      if constexpr (!isSingle<V>) transposeVoices<V>(tile, tile);
      for (int lane = 0; lane < voices; ++lane) {
        ringOf(lane).put(node.written[lane], tile[lane]);
        node.written[lane] += laneCount;
      }
    }
    node.lowpassed += lowpass.change();
    node.offset += offset.change();
    node.filled = min(node.filled + blockFrames, V(frames.memoryFloats() - 1.0));
    return true;
  }
};

}  // namespace ringdown::RINGDOWN_ISA
